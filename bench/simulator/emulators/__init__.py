"""Instruments on this computer's own links that speak their makers' command sets and are wired to a simulated room."""

from bench.simulator.emulators.faults import FAULT_KEYS
from bench.simulator.emulators.habits import HABIT_KEYS
from bench.simulator.emulators.rack import DEFAULT_MODELS, LINKS, MODELS, Endpoint, Rack, UnitSupply

__all__ = ["DEFAULT_MODELS", "FAULT_KEYS", "HABIT_KEYS", "LINKS", "MODELS", "Endpoint", "Rack", "UnitSupply"]
