"""What oscilloscopes share: an untriggered record that starts at the screen's left edge, and checks on it."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instruments.roles import ChannelRange, ScopeSetup, Waveform
from instruments.scpi import ScpiDriver

RESET_S = 20.0
_ARMING_S = 10.0
_ARMING_POLL_S = 0.01
_VERTICAL_DIVISIONS = 8
_FINEST_V = 1e-3
_LENGTH_TOLERANCE = 0.01


@dataclass(frozen=True)
class Record:
    """Sample codes and their scaling: volts = (code − `zero_code`) × `step_v` + `offset_v`."""

    codes: NDArray[Any]
    zero_code: float
    step_v: float
    offset_v: float
    first_s: float
    """The first sample's time, counted from the trigger."""
    interval_s: float
    rails: tuple[int, int]
    """Codes at or beyond these are clipped."""


def round_up(value: float, steps: Sequence[float] = (1, 2, 5)) -> float:
    """The next setting of a knob that goes through these steps in each decade."""
    exponent = math.floor(math.log10(value))
    settings = (float(f"{step}e{exponent}") for step in (*steps, 10))
    return next(setting for setting in settings if setting >= value * (1 - 1e-9))


def vertical_v(channel: ChannelRange) -> tuple[float, float]:
    """Volts a division, and the voltage at the middle of the screen."""
    scale_v = round_up(max((channel.high_v - channel.low_v) / _VERTICAL_DIVISIONS, _FINEST_V))
    return scale_v, (channel.low_v + channel.high_v) / 2


class ScpiOscilloscope(ScpiDriver, ABC):
    role = "oscilloscope"

    @abstractmethod
    def set_up(self, setup: ScopeSetup) -> float:
        """Apply the set-up, with the trigger at the left edge, and return the record's length as read back."""

    @abstractmethod
    def arm(self) -> None: ...

    @abstractmethod
    def is_armed(self) -> bool: ...

    @abstractmethod
    def force(self) -> None: ...

    @abstractmethod
    def is_stopped(self) -> bool: ...

    @abstractmethod
    def read_record(self, channel: int) -> Record: ...

    def is_triggered(self) -> bool:
        """Whether the forced trigger was taken. A driver that cannot ask relies on `is_armed` before it."""
        return True

    @property
    def inputs(self) -> range:
        """All three makers end the model's number with its count of channels."""
        number = re.search(r"\d+", self.identity.model)
        return range(1, 1 + (int(number[0][-1]) if number else 4))

    def prepare(self) -> None:
        super().prepare()
        self._setup: ScopeSetup | None = None
        self._started: ScopeSetup | None = None
        self._is_reset = False

    def reset(self) -> None:
        """Inversion, averaging or a bandwidth limit left on the front panel would change every record."""
        self.apply("*RST", timeout_s=RESET_S)

    def start(self, setup: ScopeSetup) -> float:
        self._started = None
        if setup != self._setup:
            self._check(setup)
            self._setup = None
            if not self._is_reset:
                self.reset()
                self._is_reset = True
            self._length_s = self.set_up(setup)
            if self._length_s < setup.duration_s * (1 - 1e-6):
                raise self.link.error(f"its record is {self._length_s:g} s long, not {setup.duration_s:g} s")
            self._setup = setup
        self.arm()
        self.wait_until(self.is_armed, "arming", _ARMING_S + self._length_s, _ARMING_POLL_S)
        self.wait_until(self._forced, "the forced trigger", _ARMING_S, _ARMING_POLL_S)
        self._started = setup
        return self._length_s

    def started_s(self) -> float:
        self._started_setup()
        return self._forced_s

    def finished(self) -> bool:
        self._started_setup()
        return self.is_stopped()

    def fetch(self, channel: int) -> Waveform:
        setup = self._started_setup()
        if channel not in (recorded.channel for recorded in setup.channels):
            raise self.link.error(f"channel {channel!r} was not recorded")
        if not self.is_stopped():
            raise self.link.error("the record has not finished")
        record = self.read_record(channel)
        if record.interval_s <= 0 or record.step_v <= 0:
            raise self.link.error(f"the preamble gives {record.interval_s:g} s a sample and {record.step_v:g} V a step")
        codes = record.codes[max(0, round(-record.first_s / record.interval_s)) :]
        length_s, slack_s = len(codes) * record.interval_s, _LENGTH_TOLERANCE * setup.duration_s
        if record.first_s > slack_s or length_s < setup.duration_s - slack_s:
            raise self.link.error(
                f"the record covers {length_s:g} s from {max(record.first_s, 0):g} s, not {setup.duration_s:g} s from 0"
            )
        volts = codes.astype(np.float32)
        volts -= record.zero_code
        volts *= record.step_v
        volts += record.offset_v
        clipped = bool(codes.min() <= record.rails[0] or codes.max() >= record.rails[1])
        return Waveform(volts, record.interval_s, record.step_v, clipped)

    def ask_codes(self, command: str, count: int) -> NDArray[np.uint8]:
        codes = self.link.query_block(command, 2 * count + 1024)
        if len(codes) != count or not count:
            raise self.link.error(f"{command!r} gave {len(codes)} points where {count} were announced")
        return codes

    def _forced(self) -> bool:
        """A trigger that was ignored would leave the record to start at some later edge, at an unknown time."""
        self._forced_s = self.timer.now_s()
        self.force()
        self.check_errors("the forced trigger")
        return self.is_triggered()

    def _started_setup(self) -> ScopeSetup:
        self.link.check_open()
        if self._started is None:
            raise self.link.error("no record has been started")
        return self._started

    def _check(self, setup: ScopeSetup) -> None:
        numbers = [channel.channel for channel in setup.channels]
        if not numbers or len(set(numbers)) < len(numbers) or not set(numbers) <= set(self.inputs):
            raise self.link.error(f"channels {numbers} are not distinct inputs from 1 to {len(self.inputs)}")
        if not all(0 < channel.high_v - channel.low_v < math.inf for channel in setup.channels):
            raise self.link.error("a channel's range must run from a lower to a higher voltage")
        if not (0 < setup.duration_s < math.inf and setup.points > 0):
            raise self.link.error(f"a record cannot have {setup.points} points in {setup.duration_s} s")
