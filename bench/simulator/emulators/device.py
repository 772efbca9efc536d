"""What every emulated instrument has in common, whatever its command set."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from bench.simulator.emulators.faults import Faults
from bench.simulator.emulators.habits import Habits
from bench.simulator.ports import Room

# A client that sleeps for exactly a record's length must find it finished, whatever the rounding of the sum.
TIME_SLACK_S = 1e-7
# A blocking command looks for its trigger this often, and for this long before it leaves the client unanswered.
TRIGGER_POLL_S, LONGEST_TRIGGER_WAIT_S = 0.25, 120.0


@dataclass(frozen=True)
class Wiring:
    """One unit's place in the rack."""

    room: Room
    serial: str
    rng: np.random.Generator
    faults: Faults
    habits: Habits
    wait: Callable[[float], None]
    """Keeps this client waiting for so many seconds of the clock while the other instruments go on."""
    shared: dict[str, bool] = field(default_factory=dict)
    """Settings common to all the devices of the unit."""


class Device(ABC):
    """An instrument with no timers: it works out its state from the clock whenever it is spoken to.

    Making one changes nothing in the room, so that a resumed run finds outputs and set points as it left them.
    """

    COMMAND_END: ClassVar[bytes] = b"\n"
    REPLY_END: ClassVar[bytes] = b"\n"
    GREETING: ClassVar[bytes] = b""
    """What it sends on a new connection. One that greets is served over a socket only."""
    DRIVER_OPTIONS: ClassVar[tuple[tuple[str, str], ...]] = ()
    """What a laboratory would write in its bench file about the way this one is wired."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring
        self.room = wiring.room
        self.serial = wiring.serial
        self.rng = wiring.rng
        self.habits = wiring.habits
        self.now_s = wiring.room.clock.now_s

    @abstractmethod
    def respond(self, line: str) -> str | bytes | None:
        """Carry out one line. The reply, if there is one, has no terminator; bytes hold a binary block."""

    @abstractmethod
    def power_cycle(self) -> None:
        """Lose whatever the instrument loses with its mains power."""
