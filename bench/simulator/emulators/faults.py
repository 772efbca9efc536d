"""Instrument faults, scheduled by the clock's seconds."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from bench.simulator.plant.state import BEACON_OUTPUT
from bench.simulator.ports import Room

REBOOT_S = 20.0
KNOB_RISE = 0.08
"""Too little to trip the over-voltage protection, and far more than a supply's own error."""

FAULT_KEYS = {
    "fault.drop": "ROLE@SECONDS: the link is closed at the next command, in mid-block if its reply is a block",
    "fault.reboot": f"ROLE@SECONDS: the instrument loses its settings and closes every connection for {REBOOT_S:g} s",
    "fault.late": "ROLE@SECONDS: the next reply is withheld until the client sends again or closes",
    "fault.dead": "ROLE@SECONDS: the instrument never answers again",
    "fault.unlock": "SECONDS or FROM-TO: the analyzer's frequency reference is unlocked from then on, or in that span",
    "fault.overload": "SECONDS or FROM-TO: the analyzer's input is overloaded from then on, or in that span",
    "fault.align": "SECONDS or FROM-TO: the analyzer aligns itself from then on, or in that span",
    "fault.knob": f"SECONDS: somebody turns the supply's output to the beacon up by {100 * KNOB_RISE:g} %",
}
_SPAN_KEYS = ("fault.unlock", "fault.overload", "fault.align")
_IMPLIED_ROLES = dict.fromkeys(_SPAN_KEYS, "analyzer") | {"fault.knob": "supply"}
"""The keys whose value names no role."""


@dataclass
class Spans:
    """The times during which a condition holds."""

    spans_s: list[tuple[float, float]] = field(default_factory=list)

    def touch(self, start_s: float, end_s: float) -> bool:
        return any(first_s <= end_s and start_s < last_s for first_s, last_s in self.spans_s)


@dataclass
class Moments:
    """The times of an event that has yet to happen."""

    times_s: list[float] = field(default_factory=list)

    def reached(self, now_s: float) -> bool:
        return bool(self.times_s) and min(self.times_s) <= now_s

    def take(self, now_s: float) -> bool:
        """Whether one is due, which is then used up."""
        if not self.reached(now_s):
            return False
        self.times_s.remove(min(self.times_s))
        return True


@dataclass
class Faults:
    """What is in store for one instrument."""

    drop: Moments = field(default_factory=Moments)
    reboot: Moments = field(default_factory=Moments)
    late: Moments = field(default_factory=Moments)
    dead: Moments = field(default_factory=Moments)
    knob: Moments = field(default_factory=Moments)
    unlock: Spans = field(default_factory=Spans)
    overload: Spans = field(default_factory=Spans)
    align: Spans = field(default_factory=Spans)


def roles_struck(key: str, value: str) -> set[str]:
    """The roles that one of `FAULT_KEYS` names or implies."""
    return {_role_and_time(key, item)[0] for item in value.split(",")}


def _role_and_time(key: str, item: str) -> tuple[str, str]:
    if key in _IMPLIED_ROLES:
        return _IMPLIED_ROLES[key], item
    role, _, when = item.strip().partition("@")
    return role, when


def turn_knob(room: Room, turns: Moments) -> None:
    """Raise the voltage of the beacon's output once for each turn of the knob that is due."""
    while turns.take(room.clock.now_s()):
        output = room.output(BEACON_OUTPUT)
        output.change(set_v=output.set_v * (1 + KNOB_RISE))


def schedule(settings: Mapping[str, str], roles: Collection[str], now_s: float) -> dict[str, Faults]:
    """Each role's faults. Those before `now_s` have had their turn in an earlier part of the run, but death lasts."""
    faults = {role: Faults() for role in roles}
    for key, value in settings.items():
        if key not in FAULT_KEYS:
            raise ValueError(f"unknown fault {key!r}; the choices are {', '.join(FAULT_KEYS)}")
        name = key.removeprefix("fault.")
        for item in value.split(","):
            role, when = _role_and_time(key, item)
            if role not in faults:
                raise ValueError(
                    f"{key}={value}: {role!r} is not a role on this bench; the choices are {', '.join(roles)} "
                    f"({FAULT_KEYS[key]})"
                )
            if key in _SPAN_KEYS:
                getattr(faults[role], name).spans_s.append(_span(key, when))
            elif (time_s := _seconds(key, when)) >= now_s or name == "dead":
                getattr(faults[role], name).times_s.append(time_s)
    return faults


def _span(key: str, text: str) -> tuple[float, float]:
    first, dash, last = text.partition("-")
    first_s, last_s = _seconds(key, first), _seconds(key, last) if dash else math.inf
    if last_s <= first_s:
        raise ValueError(f"{key}: the span {text.strip()} does not end after it starts")
    return first_s, last_s


def _seconds(key: str, text: str) -> float:
    try:
        time_s = float(text)
    except ValueError:
        time_s = math.nan
    if not 0 <= time_s < math.inf:
        raise ValueError(f"{key}: {text!r} is not a time in seconds from zero up ({FAULT_KEYS[key]})")
    return time_s
