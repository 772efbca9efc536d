"""Keysight InfiniiVision 1000 X to 4000 X. Not Infiniium, whose codes differ."""

import re

from instruments.oscilloscopes.base import Record, ScpiOscilloscope, round_up, vertical_v
from instruments.roles import ChannelRange, ScopeSetup

_RUNNING, _INPUT_OVERLOAD = 8, 2048  # :OPER:COND
_HOLE, _CLIPPED_LOW, _CLIPPED_HIGH = 0x00, 0x01, 0xFF
_BYTE_FORMAT, _NORMAL_TYPE = 0, 0
_DIVISIONS = 10
_DEEPEST = 4_000_000


class KeysightInfiniiVision(ScpiOscilloscope):
    driver_name = "keysight-infiniivision"
    models = r"^(Keysight|Agilent)[^,]*,\s*(DSO|MSO|EDU)-?X ?[1-4]\d{3}(?!\d)"
    joins_commands = True

    def set_up(self, setup: ScopeSetup) -> float:
        scale_s = round_up(setup.duration_s / _DIVISIONS)
        used = {channel.channel for channel in setup.channels}
        self.apply(
            ":STOP",
            *(f":CHAN{number}:DISP {int(number in used)}" for number in self.inputs),
            *(command for channel in setup.channels for command in self._channel_commands(channel)),
            ":ACQ:TYPE NORM",
            ":TIM:MODE MAIN",
            f":TIM:SCAL {self.decimal(scale_s)}",
            # Half a screen of delay puts the trigger on the left edge. :TIM:REF LEFT is one division short of that.
            ":TIM:REF CENT",
            f":TIM:POS {self.decimal(scale_s * _DIVISIONS / 2)}",
        )
        # The record is thinned by a whole factor to fit the count asked for, which can nearly halve it.
        points = round(round_up(max(2 * setup.points, 1000)))
        self._points = str(points) if points < _DEEPEST else "MAX"
        return self.ask_number(":TIM:SCAL?") * _DIVISIONS

    def arm(self) -> None:
        self.apply(":STOP")
        self.ask_flag(":AER?")  # Reading clears an old "armed".
        self.link.write(":SING")

    def is_armed(self) -> bool:
        return self.ask_flag(":AER?")

    def force(self) -> None:
        self.link.write(":TRIG:FORC")

    def is_stopped(self) -> bool:
        status = int(self.ask_number(":OPER:COND?"))
        if status & _INPUT_OVERLOAD:
            raise self.link.error("a 50 Ω input is overloaded")
        return not status & _RUNNING

    def read_record(self, channel: int) -> Record:
        self.apply(
            f":WAV:SOUR CHAN{channel:d}",
            ":WAV:FORM BYTE",
            ":WAV:UNS 1",
            ":WAV:POIN:MODE RAW",
            f":WAV:POIN {self._points}",
        )
        form, kind, points, _, x_step_s, x_origin_s, x_reference, y_step_v, y_origin_v, y_reference = self._preamble()
        if (form, kind) != (_BYTE_FORMAT, _NORMAL_TYPE):
            raise self.link.error(f"the preamble gives format {form:g} and type {kind:g}, not plain bytes")
        codes = self.ask_codes(":WAV:DATA?", int(points))
        if codes.min() == _HOLE:
            raise self.link.error(f"the record of channel {channel} has holes")
        first_s = x_origin_s - x_reference * x_step_s
        return Record(codes, y_reference, y_step_v, y_origin_v, first_s, x_step_s, (_CLIPPED_LOW, _CLIPPED_HIGH))

    def _preamble(self) -> list[float]:
        fields = self.link.query(":WAV:PRE?").split(",")
        if len(fields) != 10:  # Some units answer a bare +0 now and then.
            return self.ask_numbers(":WAV:PRE?", 10)
        return [self.number(field, ":WAV:PRE?") for field in fields]

    def _channel_commands(self, channel: ChannelRange) -> list[str]:
        scale_v, middle_v = vertical_v(channel)
        settings = ["PROB 1", "COUP DC", f"SCAL {self.decimal(scale_v)}", f"OFFS {self.decimal(middle_v)}"]
        if re.search(r"X ?[34]", self.identity.model):  # The smaller ones have no 50 Ω input.
            settings.insert(1, "IMP ONEM")
        return [f":CHAN{channel.channel:d}:{setting}" for setting in settings]
