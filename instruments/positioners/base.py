"""What positioners share: idle is not arrived, every move is bounded in time, and a failed move is stopped."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, Literal, get_args

from instruments.driver import Driver
from instruments.errors import InstrumentError
from instruments.roles import Polarization
from instruments.transport import Link

Axis = Literal["turntable", "mast"]
"""Controllers count the turntable in degrees and the mast in centimetres."""

_POLL_S = 0.2


class PositionerDriver(Driver, ABC):
    role = "positioner"
    option_names: ClassVar[tuple[str, ...]] = ("move_timeout_s", "tolerance_deg", "tolerance_cm", "polarize_s")
    start_delay_s: ClassVar[float] = 0.0
    """How long the controller may still report idle after a move was ordered."""

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        self._move_timeout_s = self.positive_option("move_timeout_s", 300.0)
        self._tolerance_deg = self.positive_option("tolerance_deg", 0.5)
        self._tolerance_cm = self.positive_option("tolerance_cm", 1.0)
        self._polarize_s = self.positive_option("polarize_s", 5.0)

    @property
    @abstractmethod
    def has_mast(self) -> bool: ...

    @abstractmethod
    def seek(self, axis: Axis, target: float) -> None:
        """Start a move, or raise if it is refused."""

    @abstractmethod
    def is_moving(self, axis: Axis) -> bool: ...

    @abstractmethod
    def position(self, axis: Axis) -> float: ...

    @abstractmethod
    def start_polarizing(self, vertical: bool) -> None: ...

    @abstractmethod
    def is_vertical(self) -> bool: ...

    @abstractmethod
    def make_safe(self) -> None:
        """Stop every axis, through `insist`."""

    def turn_to(self, azimuth_deg: float) -> float:
        if not 0 <= azimuth_deg <= 360:
            raise self.link.error(f"the azimuth {azimuth_deg:g}° is not from 0° to 360°")
        return self._move("turntable", azimuth_deg, self._tolerance_deg, "°")

    def raise_to(self, height_m: float) -> float:
        self._need_mast()
        if not height_m >= 0:
            raise self.link.error(f"the height {height_m:g} m is not zero or more")
        return self._move("mast", 100 * height_m, self._tolerance_cm, " cm") / 100

    def polarize(self, polarization: Polarization) -> None:
        self._need_mast()
        if polarization not in get_args(Polarization):
            raise self.link.error(f"the polarization {polarization!r} is neither vertical nor horizontal")
        vertical = polarization == "vertical"
        with self._stopped_on_failure():
            self.start_polarizing(vertical)
            self.timer.sleep(self._polarize_s)  # An air-driven boom gives no feedback.
            self._await_rest("mast")
            if self.is_vertical() != vertical:
                raise self.link.error(f"the antenna did not turn {polarization}")

    def _move(self, axis: Axis, target: float, tolerance: float, unit: str) -> float:
        with self._stopped_on_failure():
            self.seek(axis, target)
            self._await_start(axis)
            self._await_rest(axis)
            if abs((position := self.position(axis)) - target) > tolerance:
                raise self.link.error(f"the {axis} stopped at {position:g}{unit} on its way to {target:g}{unit}")
        return position

    def _await_start(self, axis: Axis) -> None:
        started_by_s = self.timer.now_s() + self.start_delay_s
        while self.timer.now_s() < started_by_s and not self.is_moving(axis):
            self.timer.sleep(_POLL_S)

    def _await_rest(self, axis: Axis) -> None:
        self.wait_until(lambda: not self.is_moving(axis), f"the {axis}'s move", self._move_timeout_s, _POLL_S)

    @contextlib.contextmanager
    def _stopped_on_failure(self) -> Iterator[None]:
        """Motion carries on after a lost link or Ctrl-C, so the stop goes over a new link if need be."""
        self.link.check_open()
        try:
            yield
        except BaseException as failure:
            try:
                self.make_safe()
            except InstrumentError as error:
                if isinstance(failure, InstrumentError):
                    raise type(failure)(f"{failure}. It could not be stopped and may still be moving") from error
                failure.add_note(f"The positioner may still be moving: {error}")
            raise

    def _need_mast(self) -> None:
        if not self.has_mast:
            raise self.link.error("it has no mast")
