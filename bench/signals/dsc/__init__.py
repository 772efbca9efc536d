"""VHF digital selective calling (ITU-R M.493): calls of any type, and the transmitter that sent them."""

from bench.signals.dsc.analysis import analyze_audio, analyze_iq

__all__ = ["analyze_audio", "analyze_iq"]
