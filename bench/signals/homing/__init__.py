"""The swept-tone homing signal on 121.5 and 243 MHz. docs/methods/homing.md defines each measurement."""

from bench.signals.homing.audio import analyze_audio
from bench.signals.homing.detector import analyze_envelope
from bench.signals.homing.iq import analyze_iq
from bench.signals.homing.snippets import analyze_snippets

__all__ = ["analyze_audio", "analyze_envelope", "analyze_iq", "analyze_snippets"]
