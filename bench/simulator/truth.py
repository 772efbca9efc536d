"""The virtual beacon's true behaviour: the defaults, with the user's settings checked and laid over them."""

import difflib
from collections.abc import Mapping

from bench.simulator.design import Design
from bench.simulator.keys import TABLE, Key, Value
from bench.simulator.keys.forms import POWER, SPUR

KEYS: dict[str, str] = {
    key.name: key.meaning
    + {None: "", 1: "; first generation", 2: "; second generation"}[key.generation]
    + ("" if key.default is None else f" (default {key.default})")
    for key in TABLE
}
PLANT_FAULTS = tuple(name for name in KEYS if name.startswith("fault."))

_BY_NAME = {key.name: key for key in TABLE}
_RELATIVE_LEVELS = ("homing.self_test_db", *(key.name for key in TABLE if key.form is SPUR))
_SATELLITE_KEYS = ("antenna.gain_dbi", "beacon.volatile", "beacon.load_pull_hz", "homing.pause_s", "ais.clash")


class Truth:
    """The value of every key, under one set of conditions."""

    def __init__(self, design: Design, seed: int, settings: Mapping[str, str]) -> None:
        self.design = design
        self.seed = seed
        self._given = frozenset(settings)
        self._values = {key.name: _read(key, key.default) for key in TABLE if key.default is not None}
        for name, text in settings.items():
            self._values[name] = _read(_key(name, design), str(text))

    def given(self, name: str) -> bool:
        return name in self._given

    def number(self, name: str, default: float | None = None) -> float:
        """`default` serves the keys whose default is not a constant."""
        return float(self._values[name] if default is None else self._values.get(name, default))

    def optional(self, name: str) -> float | None:
        return self.number(name) if self.given(name) else None

    def whole(self, name: str) -> int:
        return int(self._values[name])

    def flag(self, name: str) -> bool:
        return bool(self._values[name])

    def strongest_dbm(self) -> float:
        """A level that no line of the beacon exceeds at 23 °C and nominal voltage."""
        levels_dbm = [float(value) for name, value in self._values.items() if _BY_NAME[name].form is POWER]
        return max(levels_dbm) + max(0.0, *(self.number(name, 0.0) for name in _RELATIVE_LEVELS))

    def text(self, name: str, default: str = "") -> str:
        return str(self._values.get(name, default))


def _key(name: str, design: Design) -> Key:
    if name not in _BY_NAME:
        nearest = difflib.get_close_matches(name.lower(), KEYS, n=1, cutoff=0)[0]
        raise ValueError(f"{name!r} is not a simulator setting; the nearest is {nearest}")
    key = _BY_NAME[name]
    if lacking := _lacking(key, design):
        raise ValueError(f"{name} cannot be set: this beacon has no {lacking}")
    return key


def _lacking(key: Key, design: Design) -> str | None:
    parts = {
        "homing": ("homing signal", design.homing_hz),
        "406": ("406 MHz signal", design.generation),
        "ais": ("AIS signal", design.ais_mmsi),
        "dsc": ("DSC signal", design.dsc_mmsi),
        "gnss": ("GNSS receiver", design.gnss),
        "light": ("light", design.light),
    }
    needed = {key.name.partition(".")[0], "406" if key.name in _SATELLITE_KEYS else None}
    for prefix, (part, fitted) in parts.items():
        if prefix in needed and not fitted:
            return part
    if key.generation not in (None, design.generation):
        return f"{'first' if key.generation == 1 else 'second'}-generation 406 MHz signal"
    return None


def _read(key: Key, text: str) -> Value:
    value = key.form.read(text.strip())
    if value is None:
        raise ValueError(f"{key.name} must be {key.form.description}, not {text!r}")
    return value
