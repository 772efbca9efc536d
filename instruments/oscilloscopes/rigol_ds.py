"""Rigol DS1000Z and MSO5000."""

import numpy as np

from instruments.oscilloscopes.base import Record, ScpiOscilloscope, round_up, vertical_v
from instruments.roles import ChannelRange, ScopeSetup

_DS1000Z_DEPTHS = (12_000, 120_000, 1_200_000, 12_000_000)
"""With one channel on. Two have half each, and more a quarter."""
_MSO5000_DEPTHS = {1_000: "1k", 10_000: "10k", 100_000: "100k", 1_000_000: "1M", 10_000_000: "10M"}
_DS1000Z_POINTS_A_READ = 250_000
_BYTE_FORMAT, _RAW_MODE = 0, 2
_RAILS = (0, 255)
_RATE_TOLERANCE = 1e-3


class RigolDs(ScpiOscilloscope):
    driver_name = "rigol-ds"
    models = r"^RIGOL[^,]*,\s*((DS|MSO)1\d{3}Z|MSO5\d{3})"

    @property
    def _is_mso5000(self) -> bool:
        return self.identity.model.upper().startswith("MSO5")

    def set_up(self, setup: ScopeSetup) -> float:
        used = {channel.channel for channel in setup.channels}
        divisions = 10 if self._is_mso5000 else 12
        scale_s = round_up(setup.duration_s / divisions)
        depth, depth_text = self._depth(setup)
        self.apply(
            ":RUN",  # The depth can be set only while running.
            *(f":CHAN{number}:DISP {int(number in used)}" for number in self.inputs),
            *(command for channel in setup.channels for command in self._channel_commands(channel)),
            f":TRIG:EDGE:SOUR CHAN{min(used):d}",  # A source that is off would still take its share of memory.
            f":TIM:SCAL {self.decimal(scale_s)}",
            f":TIM:MAIN:OFFS {self.decimal(scale_s * divisions / 2)}",  # The trigger on the left edge.
            f":ACQ:MDEP {depth_text}",
        )
        self.apply(":TIM:MODE MAIN")  # An MSO5000 can go into roll mode by itself at a slow time base.
        if (mode := self.link.query(":TIM:MODE?")) != "MAIN":
            raise self.link.error(f"its time base stays in the mode {mode}; switch Auto ROLL off on its panel")
        if (found := self.link.query(":ACQ:MDEP?")) != depth_text:
            self.confirm("the memory depth", depth, 0 if found == "AUTO" else self.number(found, ":ACQ:MDEP?"), 0)
        return self.ask_number(":TIM:SCAL?") * divisions

    def arm(self) -> None:
        self.apply(":STOP")
        self.link.write(":SING")

    def is_armed(self) -> bool:
        # Straight after :SING the old STOP can still come back.
        return self._status() in ("WAIT", "TD")

    def force(self) -> None:
        self.link.write(":TFOR")

    def is_triggered(self) -> bool:
        return self._status() != "WAIT"

    def is_stopped(self) -> bool:
        return self._status() == "STOP"

    def read_record(self, channel: int) -> Record:
        self.apply(f":WAV:SOUR CHAN{channel:d}", ":WAV:MODE RAW", ":WAV:FORM BYTE", ":WAV:STAR 1")
        form, mode, points, _, interval_s, first_s, _, step_v, origin_code, reference_code = self.ask_numbers(
            ":WAV:PRE?", 10
        )
        if (form, mode) != (_BYTE_FORMAT, _RAW_MODE) or points < 1:
            raise self.link.error(f"the preamble gives format {form:g}, mode {mode:g} and {points:g} points")
        rate_hz = self.ask_number(":ACQ:SRAT?")
        if abs(interval_s * rate_hz - 1) > _RATE_TOLERANCE:
            raise self.link.error(f"the preamble gives {interval_s:g} s a sample, at a rate of {rate_hz:g} Hz")
        count = int(points)
        step = count if self._is_mso5000 else _DS1000Z_POINTS_A_READ
        pieces = []
        for start in range(0, count, step):
            stop = min(start + step, count)
            self.apply(f":WAV:STAR {start + 1}", f":WAV:STOP {stop}")  # Counted from 1, both ends included.
            pieces.append(self.ask_codes(":WAV:DATA?", stop - start))
        # Unlike Keysight's, the origin is in codes.
        return Record(np.concatenate(pieces), origin_code + reference_code, step_v, 0.0, first_s, interval_s, _RAILS)

    def _status(self) -> str:
        if (status := self.link.query(":TRIG:STAT?")) not in ("RUN", "AUTO", "WAIT", "TD", "STOP"):
            self.unexpected(status, ":TRIG:STAT?")
        return status

    def _depth(self, setup: ScopeSetup) -> tuple[int, str]:
        share = {1: 1, 2: 2}.get(len(setup.channels), 4)
        depths = _MSO5000_DEPTHS if self._is_mso5000 else {n // share: str(n // share) for n in _DS1000Z_DEPTHS}
        depth = min((depth for depth in depths if depth >= setup.points), default=max(depths))
        return depth, depths[depth]

    def _channel_commands(self, channel: ChannelRange) -> list[str]:
        scale_v, middle_v = vertical_v(channel)
        # The offset is added to the signal, so its sign is the opposite of Keysight's.
        settings = ("PROB 1", "COUP DC", f"SCAL {self.decimal(scale_v)}", f"OFFS {self.decimal(-middle_v)}")
        return [f":CHAN{channel.channel:d}:{setting}" for setting in settings]
