"""Instruments on loopback TCP that speak their makers' command sets and are wired to a simulated room."""

from bench.simulator.emulators.faults import FAULT_KEYS
from bench.simulator.emulators.rack import DEFAULT_MODELS, MODELS, Endpoint, Rack

__all__ = ["DEFAULT_MODELS", "FAULT_KEYS", "MODELS", "Endpoint", "Rack"]
