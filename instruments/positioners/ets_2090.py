"""ETS-Lindgren (EMCO) 2090, whose turntable and tower each have a GPIB address of their own."""

from collections.abc import Mapping

from instruments.driver import Driver
from instruments.positioners.base import Axis, PositionerDriver
from instruments.roles import Identity
from instruments.transport import Link

_DEVICE_ERROR = 8
_EVENTS = {4: "query error", 16: "value out of range or blocked", 32: "unknown command"}  # *ESR?
_FAULTS = {  # ERR?
    2: "settings lost",
    4: "motor not moving",
    8: "motor not stopping",
    16: "wrong direction",
    32: "hard limit hit",
    64: "polarization limit",
}
_LAST_AZIMUTH_DEG = 359.9
"""In continuous mode 360° reads as 0°, and the next move would go round again."""
_RESOLUTION = 0.1


class _Device(Driver):
    """One address of the controller. Settings get no reply."""

    def prepare(self) -> None:
        self.link.write("N2")  # One decimal. In N1, decimals are ignored.
        self.take_faults()

    def order(self, command: str) -> None:
        self.link.write(command)
        self.check(f"after {command!r}")

    def check(self, when: str) -> None:
        if faults := self.take_faults():
            raise self.link.error(f"it reported {' and '.join(faults)} {when}")

    def take_faults(self) -> list[str]:
        """Reading clears both registers. Motion is refused until then."""
        events = int(self.ask_number("*ESR?"))
        faults = [text for bit, text in _EVENTS.items() if events & bit]
        if events & _DEVICE_ERROR:
            bits = int(self.ask_number("ERR?"))
            faults += [text for bit, text in _FAULTS.items() if bits & bit] or [f"device error {bits}"]
        return faults

    def halt(self) -> None:
        self.link.write("ST")
        self.take_faults()


class _Table(_Device):
    driver_name = "ets-2090"
    models = r"^(EMCO|ETS)[^,]*,\s*2090-TT"


class _Tower(_Device):
    driver_name = "ets-2090 (mast_address)"
    models = r"^(EMCO|ETS)[^,]*,\s*2090-(?!TT)"


class Ets2090(PositionerDriver):
    driver_name = _Table.driver_name
    models = _Table.models
    option_names = ("mast_address", "vertical_reply", *PositionerDriver.option_names)

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        address = options.get("mast_address")
        self._table = _Table(link, {})
        self._tower = None if address is None else _Tower(link.beside(address), {})
        self._vertical_flag = self.option("vertical_reply", False, {"0": False, "1": True}.__getitem__, "0 or 1")

    @property
    def has_mast(self) -> bool:
        return self._tower is not None

    def identify(self) -> Identity:
        self._table.open()
        return self._table.identity

    def prepare(self) -> None:
        if self._tower is not None:
            self._tower.reconnect()

    def close(self) -> None:
        super().close()
        if self._tower is not None:
            self._tower.close()

    def seek(self, axis: Axis, target: float) -> None:
        if axis == "mast":
            self._device(axis).order(f"SK {self.decimal(target, '.1f')}")
            return
        # In continuous mode a plain SK takes the shortest way, which winds up the cables.
        target = min(target, _LAST_AZIMUTH_DEG)
        if abs(ahead_deg := target - self.position(axis)) >= _RESOLUTION / 2:
            self._table.order(f"{'SKP' if ahead_deg > 0 else 'SKN'} {self.decimal(target, '.1f')}")

    def is_moving(self, axis: Axis) -> bool:
        device = self._device(axis)
        if not device.ask_flag("*OPC?"):  # Unlike SCPI, it answers at once.
            return True
        device.check("while moving")
        return False

    def position(self, axis: Axis) -> float:
        return self._device(axis).ask_number("CP?")

    def start_polarizing(self, vertical: bool) -> None:
        self._device("mast").order("PV" if vertical else "PH")

    def is_vertical(self) -> bool:
        return self._device("mast").ask_flag("P?") == self._vertical_flag

    def make_safe(self) -> None:
        try:
            self._table.insist(self._table.halt)
        finally:
            if self._tower is not None:
                self._tower.insist(self._tower.halt)

    def _device(self, axis: Axis) -> _Device:
        return self._tower if axis == "mast" and self._tower is not None else self._table
