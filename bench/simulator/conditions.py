"""Settings that hold only under a condition: `KEY=VALUE@WHEN`."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

WHEN = "below_c:T or above_c:T (the beacon's temperature), below_v:V, or after_h:H (since activation)"

Held = tuple[bool, ...]
"""For each condition of the settings, whether it holds."""

_WRITTEN = re.compile(r"(.*?)\s*@\s*([a-z_]+\s*(?::.*)?)", re.IGNORECASE | re.DOTALL)
_TEXT_KEYS = ("ais.active_text", "ais.hex_id_text", "ais.self_test_text")
"""The AIS alphabet has @ in it, so in these only a word with a colon after it is a condition."""
_KINDS = ("below_c", "above_c", "below_v", "after_h")
_FROM_ACTIVATION = ("406.first_burst_s", "ais.start_s", "dsc.first_burst_s", "homing.start_s")
_STEP = 1e-3


class Felt(NamedTuple):
    """What a condition is held against."""

    beacon_c: float
    supply_v: float
    age_h: float
    """Below zero while the beacon is off."""


class Condition(NamedTuple):
    kind: str
    threshold: float

    def holds(self, felt: Felt) -> bool:
        # Rounded, or arithmetic noise would cross a threshold on which a value has settled.
        return {
            "below_c": round(felt.beacon_c, 6) < self.threshold,
            "above_c": round(felt.beacon_c, 6) > self.threshold,
            "below_v": round(felt.supply_v, 6) < self.threshold,
            "after_h": felt.age_h >= self.threshold,
        }[self.kind]


def qualified(key: str, value: str) -> tuple[str, str]:
    """A setting with its condition moved from the value to the key, so that one key can be given several times."""
    written = _WRITTEN.fullmatch(value)
    if written is None or (key in _TEXT_KEYS and ":" not in written[2]):
        return key, value
    return f"{key}@{''.join(written[2].lower().split())}", written[1]


class Settings:
    """The user's settings, parted by their conditions. Of two that hold for one key, the later given counts."""

    def __init__(self, settings: Mapping[str, str]) -> None:
        self._always: dict[str, str] = {}
        self._sometimes: list[tuple[str, str]] = []
        self.conditions: list[Condition] = []
        for key, value in (qualified(key, str(value)) for key, value in settings.items()):
            name, at, when = key.partition("@")
            if at:
                self._sometimes.append((name, value))
                self.conditions.append(_condition(name, when))
            else:
                self._always[name] = value

    def held(self, felt: Felt) -> Held:
        return tuple(condition.holds(felt) for condition in self.conditions)

    def under(self, held: Held) -> dict[str, str]:
        return self._always | dict(itertools.compress(self._sometimes, held))

    def possible(self) -> set[Held]:
        """Every set of the conditions that can hold together."""

        def around(*kinds: str) -> list[float]:
            thresholds = [each.threshold for each in self.conditions if each.kind in kinds]
            return [-math.inf, *(threshold + step for threshold in thresholds for step in (-_STEP, 0, _STEP))]

        points = itertools.product(around("below_c", "above_c"), around("below_v"), around("after_h"))
        return {self.held(Felt(*point)) for point in points}


def _condition(name: str, when: str) -> Condition:
    kind, _, number = when.partition(":")
    try:
        threshold = float(number)
    except ValueError:
        threshold = math.nan
    if kind not in _KINDS or not math.isfinite(threshold):
        raise ValueError(f"{name}: {when!r} is not a condition; write {WHEN}")
    if kind in ("below_v", "after_h") and threshold <= 0:
        raise ValueError(f"{name}: {kind} needs a number above zero, not {threshold:g}")
    if name.startswith("fault.") or name == "gnss.moving":
        raise ValueError(f"{name} takes no condition: it is a setting of the laboratory, not of the beacon")
    if kind == "after_h" and name in _FROM_ACTIVATION:
        raise ValueError(f"{name} cannot take after_h: it is a delay from activation, and is over by then")
    return Condition(kind, threshold)
