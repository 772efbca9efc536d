"""Second-generation 406 MHz bursts (C/S T.018): spread-spectrum offset QPSK."""

from bench.signals.second_generation.analysis import analyze_burst, analyze_iq

__all__ = ["analyze_burst", "analyze_iq"]
