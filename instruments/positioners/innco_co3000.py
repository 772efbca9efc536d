"""Innco CO3000. Every command is answered, and one address serves all axes."""

import re
from collections.abc import Mapping

from instruments.positioners.base import Axis, PositionerDriver
from instruments.roles import Identity
from instruments.transport import Link

_SLOTS = {str(slot): slot for slot in range(16)}
_FIRST_FOUND, _NONE = -1, -2
_KINDS: dict[Axis, str] = {"turntable": "DT", "mast": "MA"}
_UNITS: dict[Axis, str] = {"turntable": "DG", "mast": "CM"}
_ERRORS = {
    "S": "syntax error",
    "V": "value outside the limits",
    "D": "device absent or motor not moving",
    "P": "the mains failed",
}


class InncoCo3000(PositionerDriver):
    driver_name = "innco-co3000"
    models = r"^innco ?CO3000"
    option_names = ("turntable_axis", "mast_axis", *PositionerDriver.option_names)
    start_delay_s = 1.0

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        self._wanted: dict[Axis, int] = {
            "turntable": self.option("turntable_axis", _FIRST_FOUND, _SLOTS.__getitem__, "0 to 15"),
            "mast": self.option("mast_axis", _FIRST_FOUND, {**_SLOTS, "none": _NONE}.__getitem__, "0 to 15, or none"),
        }
        self._slots: dict[Axis, int] = {}

    @property
    def has_mast(self) -> bool:
        return "mast" in self._slots

    def identify(self) -> Identity:
        if not self.recognizes(reply := self.link.query("*IDN?")):
            raise self.wrong_model(reply)
        _, serial, firmware, *_ = [*reply.split("/"), "", ""]
        return Identity("innco", "CO3000", serial, firmware)

    def prepare(self) -> None:
        listing = self._ask("*OPT?")
        devices = [name.strip() for name in listing.split(",")]
        for axis, wanted in self._wanted.items():
            fitted = [slot for slot, name in enumerate(devices) if name.startswith(_KINDS[axis])]
            if wanted == _FIRST_FOUND and fitted:
                self._slots[axis] = fitted[0]
            elif wanted in fitted or (0 <= wanted < len(devices) and _is_other_table(axis, devices[wanted])):
                self._slots[axis] = wanted
            elif wanted >= 0 or axis == "turntable":
                raise self.link.error(f"its axes, counted from 0, are {listing}. Set {axis}_axis to the {axis}'s")

    def seek(self, axis: Axis, target: float) -> None:
        # Positions are absolute between the table's limits, so it never goes the short way round.
        self._select(axis)
        self._order(f"LD {self.decimal(target, '.1f')} {_UNITS[axis]} NP")
        self._order("GO")

    def is_moving(self, axis: Axis) -> bool:
        return self.number(self._ask("BU"), "BU") != 0

    def position(self, axis: Axis) -> float:
        return self.number(self._ask("CP"), "CP")

    def start_polarizing(self, vertical: bool) -> None:
        self._select("mast")
        self._order("PV" if vertical else "PH")

    def is_vertical(self) -> bool:
        if (reply := self._ask("P?")) not in ("0", "1"):
            self.unexpected(reply, "P?")
        return reply == "1"

    def make_safe(self) -> None:
        self.insist(lambda: self._order("ST"))  # All devices.

    def _select(self, axis: Axis) -> None:
        """The selection holds for the commands that follow. Its reply is 1 or the slot, so either will do."""
        command = f"LD {self._slots[axis]} DV"
        if (reply := self._ask(command)) not in ("1", str(self._slots[axis])):
            self.unexpected(reply, command)

    def _order(self, command: str) -> None:
        if (reply := self._ask(command)) != "1":
            self.unexpected(reply, command)

    def _ask(self, command: str) -> str:
        reply = self.link.query(command)
        if error := re.fullmatch(r"E *- *(\w)", reply):
            raise self.link.error(f"it refused {command!r}: {_ERRORS.get(error[1], reply)}")
        return reply


def _is_other_table(axis: Axis, device: str) -> bool:
    """Rotating axes go by several names, so any that is named and is no mast is taken."""
    return axis == "turntable" and device != "0" and not device.startswith(_KINDS["mast"])
