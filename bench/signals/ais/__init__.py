"""The AIS locating signal (ITU-R M.1371): packets, the transmitter that sent them, their schedule and their fixes.

In I/Q, packets are found by their power on AIS 1, on AIS 2, at the centre and 25 kHz to either side. In audio they are
found by correlation with the training sequence and flag, in either polarity. Slicers read them first, and then a
Viterbi search in which each path keeps its own phase reference.
"""

from bench.signals.ais.audio import analyze_audio
from bench.signals.ais.bursts import schedule
from bench.signals.ais.iq import analyze_iq
from bench.signals.ais.positions import fixes, stale_flag

__all__ = ["analyze_audio", "analyze_iq", "fixes", "schedule", "stale_flag"]
