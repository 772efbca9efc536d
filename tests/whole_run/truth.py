"""What really happened in one run, as the witness wrote it down. Nothing here is read from the run's record."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Spell(NamedTuple):
    """A time for which the beacon was switched on, and either had its fault or did not."""

    activation: int
    activated_s: float
    start_s: float
    end_s: float
    faulty: bool
    coldest_c: float
    hottest_c: float
    supply_v: float | None
    """None on its own battery."""


class MissingBurst(NamedTuple):
    """When a burst that the beacon leaves out is due, and when those on either side of it are."""

    before_s: float
    due_s: float
    after_s: float


class Failure(NamedTuple):
    """A value that was outside its limit."""

    time_s: float
    procedure: str
    measurement: str
    value: object
    recorded: bool
    """Whether it was seen as the bench stored it as a failure, and not as it came from the analysis."""


class Claim(NamedTuple):
    """A moment at which the beacon had to be off."""

    time_s: float
    words: str
    transmitting: bool


class Activation(NamedTuple):
    time_s: float
    wiring_confirmed: bool


class Ending(NamedTuple):
    """How one process ended."""

    command: str
    start_s: float
    end_s: float
    words: str
    stopped_s: float | None
    """When the case's stop came, if it did before the process had ended."""


@dataclass
class Truth:
    """It is handed from each process of a run to the next."""

    wiring_confirmed: bool
    """False from when an operator is to be asked about the wiring, until one has confirmed it."""
    world: dict | None = None
    """The world as the last process left it. The record has it only as it was at the last checkpoint."""
    time_s: float = 0.0
    spells: list[Spell] = field(default_factory=list)
    missing_bursts: dict[int, MissingBurst] = field(default_factory=dict)
    """By activation."""
    strikes_s: dict[float, float] = field(default_factory=dict)
    """When each fault that waits for a command did strike, by the time for which it was drawn."""
    hot_moves: int = 0
    """In a batch, how often the RF switch has moved under more than its rated power."""
    failures: list[Failure] = field(default_factory=list)
    safe_claims: list[Claim] = field(default_factory=list)
    handling_prompts: list[Claim] = field(default_factory=list)
    activations: list[Activation] = field(default_factory=list)
    endings: list[Ending] = field(default_factory=list)
    crashes: list[str] = field(default_factory=list)
