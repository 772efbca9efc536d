"""What all transmitters have in common, and the pieces of signal that they hand to the ports."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from bench.simulator.beacon.sweep import Sweep
from bench.simulator.beacon.waveforms import Complex, Gate, Grid
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Conditions, Timeline
from bench.simulator.truth import Truth

Span = tuple[float, float]

POWER_DB_PER_C = -0.008
POWER_DB_PER_OVERVOLTAGE = 4.0


@dataclass(slots=True)
class Emission:
    """One carrier at one frequency and level. Gate, modulation and sweep count time from `origin_s`."""

    origin_s: float
    gate: Gate
    carrier_hz: float
    power_mw: float
    turns: float = 0.0
    """Carrier phase at the origin."""
    modulation: Callable[[Grid], Complex] | None = None
    half_width_hz: float = 0.0
    """How far from the carrier the modulation would alias if sampled as it is."""
    sweep: Sweep | None = None
    """The homer's amplitude modulation."""
    detected: bool = True
    """Whether the oscilloscope's detector follows it."""
    start_s: float = -math.inf
    end_s: float = math.inf

    def __post_init__(self) -> None:
        self.clip(self.origin_s + self.gate.knots_s[0], self.origin_s + self.gate.knots_s[-1])

    def clip(self, start_s: float, end_s: float) -> None:
        self.start_s, self.end_s = max(self.start_s, start_s), min(self.end_s, end_s)

    def line(self, carrier_hz: float, power_mw: float) -> "Emission":
        """A bare carrier that comes and goes with this one."""
        bare = replace(self, modulation=None, half_width_hz=0.0, sweep=None, detected=False)
        bare.carrier_hz, bare.power_mw = carrier_hz, power_mw
        return bare


class Transmitter(ABC):
    """`prefix` is that of its keys; those for offset, power and a spurious line are common to all."""

    current_a: float
    """What the whole beacon draws while this is keyed."""
    scope_channel: int
    one_volt_dbm: float

    def __init__(self, truth: Truth, prefix: str, carriers_hz: tuple[float, ...]) -> None:
        self.truth = truth
        self.offset_hz = truth.number(f"{prefix}.offset_hz")
        self._power_dbm = truth.number(f"{prefix}.power_dbm")
        self._spur_db = truth.optional(f"{prefix}.spur_db")
        self._spur_offset_hz = truth.number(f"{prefix}.spur_offset_hz")
        self.frequencies_hz = list(carriers_hz)
        """Roughly where it emits, so that a port tuned elsewhere need not ask."""
        if self._spur_db is not None:
            self.frequencies_hz += [carrier_hz + self._spur_offset_hz for carrier_hz in carriers_hz]

    @abstractmethod
    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        """The times on air that touch a span, in order."""

    @abstractmethod
    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        """Those that touch a span, in order of their starts."""

    def narrow_emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        """As `emissions`, for a receiver whose band is a few hundred hertz wide."""
        return self.emissions(run, start_s, end_s, timeline)

    def power_mw(self, conditions: Conditions) -> float:
        change_db = POWER_DB_PER_C * conditions.warming_c + POWER_DB_PER_OVERVOLTAGE * conditions.overvoltage
        return from_db(self._power_dbm + change_db)

    def with_spur(self, emission: Emission, mean_to_peak: float = 1.0) -> Iterator[Emission]:
        yield emission
        if self._spur_db is not None:
            power_mw = emission.power_mw * mean_to_peak * from_db(self._spur_db)
            yield emission.line(emission.carrier_hz + self._spur_offset_hz, power_mw)


def from_db(level_db: float) -> float:
    return math.pow(10, level_db / 10)


def gaps(start_s: float, end_s: float, taken: Iterator[Span]) -> Iterator[Span]:
    """What is left of a span between others, which come in order of their starts and may overlap."""
    for from_s, until_s in taken:
        if from_s >= end_s:
            break
        if from_s > start_s:
            yield start_s, from_s
        start_s = max(start_s, until_s)
    if start_s < end_s:
        yield start_s, end_s
