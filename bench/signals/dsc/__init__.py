"""VHF digital selective calling (ITU-R M.493): calls of any type, and the transmitter that sent them.

Two filters, each about one bit long, compare the tones, and the dips in their balance give the bit clock. A call starts
where three phasing characters are in place, at least one of them RX. Each symbol comes from the copy whose check bits
are right, or else from the sum of both. A call with flaws is read again on a steadier clock, and then from the inside
of each bit alone, which needs no continuous phase.
"""

from bench.signals.dsc.analysis import analyze_audio, analyze_iq

__all__ = ["analyze_audio", "analyze_iq"]
