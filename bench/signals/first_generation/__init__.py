"""First-generation 406 MHz bursts (C/S T.001), from I/Q and from an FM receiver's audio."""

from bench.signals.first_generation.audio import analyze_audio
from bench.signals.first_generation.burst import analyze_burst, analyze_iq
from bench.signals.first_generation.drift import stability

__all__ = ["analyze_audio", "analyze_burst", "analyze_iq", "stability"]
