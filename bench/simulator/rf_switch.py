"""A simulated RF switch: what its controller believes, where its contacts are and were, and its faults."""

import bisect
import math
from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, Protocol, Self, TypeVar, runtime_checkable

from bench.simulator.keys.forms import Key, matching, number
from bench.simulator.ports import Time

T = TypeVar("T")

PORTS = 6
TRAVEL_S = 0.025
"""The old contact breaks at once, and the new one makes this much later."""
_STEPS_REMEMBERED = 1024
"""Hundreds of moves, and so more than any one record spans."""

_TIME = number(0, 1e12, never=math.inf)
_TWO_PORTS = matching(rf"NO|([1-{PORTS}]) *, *(?!\1)[1-{PORTS}]", "two ports with a comma between, or no")
_TABLE = (
    Key("switch.stuck_s", _TIME, "never", "Clock time from which the switch reports every move and makes none"),
    Key("switch.isolation_db", number(0, 200), "95", "From a port that is not connected to the common line"),
    Key("switch.swapped", _TWO_PORTS, "no", "The RF cables on two ports, such as 1,2, are exchanged"),
)
SWITCH_KEYS = {key.name: f"{key.meaning} (default {key.default})" for key in _TABLE}


class SwitchFaults(NamedTuple):
    """The values of `SWITCH_KEYS`."""

    stuck_s: float
    isolation_db: float
    swapped: dict[int, int]
    """From the port for which a cable is meant to the one that it is on."""

    @classmethod
    def read(cls, settings: Mapping[str, str]) -> Self:
        values = []
        for key in _TABLE:
            text = settings.get(key.name, str(key.default))
            if (value := key.form.read(text)) is None:
                raise ValueError(f"{key.name} must be {key.form.description}, not {text!r}")
            values.append(value)
        stuck_s, isolation_db, swapped = values
        ports = [int(character) for character in str(swapped) if character.isdigit()]
        return cls(float(stuck_s), float(isolation_db), dict(zip(ports, reversed(ports), strict=True)))


class Steps(Generic[T]):
    """The recent history of a value that changes in steps. The oldest one remembered stands for all time before."""

    def __init__(self, value: T) -> None:
        self._times_s, self._values = [-math.inf], [value]

    def set(self, time_s: float, value: T) -> None:
        """Change the value from a time on, and forget whatever was foreseen after it."""
        kept = bisect.bisect_left(self._times_s, time_s)
        first = max(kept - _STEPS_REMEMBERED, 0)
        self._times_s = [-math.inf, *self._times_s[first + 1 : kept], time_s]
        self._values = [*self._values[first:kept], value]

    def at(self, time_s: float) -> T:
        return self._values[bisect.bisect_right(self._times_s, time_s) - 1]

    @property
    def last(self) -> T:
        return self._values[-1]

    def times_within(self, start_s: float, end_s: float) -> list[float]:
        """When it changes, strictly inside a span."""
        times_s = self._times_s
        return times_s[bisect.bisect_right(times_s, start_s) : bisect.bisect_left(times_s, end_s)]


class Pole:
    """One SP6T switch. A port of None is no port."""

    def __init__(self, clock: Time, stuck_s: float, on_move: Callable[[set[int | None]], None] | None = None) -> None:
        """`on_move` is told the ports whose contacts break and make."""
        self._clock, self._stuck_s, self._on_move = clock, stuck_s, on_move
        self.commanded: int | None = None
        """All that its controller knows."""
        self.contact: Steps[int | None] = Steps(None)

    def command(self, port: int | None) -> None:
        self.commanded = port
        now_s, old = self._clock.now_s(), self.contact.last
        if port == old or now_s >= self._stuck_s:
            return
        if self._on_move:
            self._on_move({old, port})
        self.contact.set(now_s, None)
        self.contact.set(now_s + TRAVEL_S, port)

    def snapshot(self) -> list[int | None]:
        return [self.commanded, self.contact.last]

    def restore(self, snapshot: list[int | None]) -> None:
        self.commanded, contact = snapshot
        self.contact = Steps(contact)


@runtime_checkable
class SwitchedRoom(Protocol):
    """A room with an RF switch, and a second switch beside it for the photodiodes."""

    @property
    def poles(self) -> tuple[Pole, Pole]: ...
