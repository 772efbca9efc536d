"""The AIS locating signal (ITU-R M.1371): packets, the transmitter that sent them, their schedule and their fixes."""

from bench.signals.ais.audio import analyze_audio
from bench.signals.ais.bursts import schedule
from bench.signals.ais.iq import analyze_iq
from bench.signals.ais.positions import fixes, stale_flag

__all__ = ["analyze_audio", "analyze_iq", "fixes", "schedule", "stale_flag"]
