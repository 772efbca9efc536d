"""Tektronix MDO3000, MSO/MDO/DPO4000 and 4, 5 and 6 Series MSO."""

import math
import re

import numpy as np

from instruments.oscilloscopes.base import RESET_S, Record, ScpiOscilloscope, round_up, vertical_v
from instruments.roles import ChannelRange, ScopeSetup

_ERROR_EVENTS = 4 | 8 | 16 | 32  # *ESR: query, device, execution and command errors
_DIVISIONS = 10
_SHORTEST, _DEEPEST = 1_000, 10_000_000
_RAILS = (-127, 127)
_RATE_STEPS = (1, 2.5, 5)
_LONGEST_OVER_ASKED = 10
"""A record this many times longer than asked for has grown by itself, and would take as much longer to record."""
_SCALE_TOLERANCE = 0.01


class TektronixMso(ScpiOscilloscope):
    driver_name = "tektronix-mso"
    models = r"^TEKTRONIX,\s*(MSO[456]\d|MDO3\d|(MSO|MDO|DPO)[34]\d{3})(?!\d)"

    def prepare(self) -> None:
        self.link.write("HEAD 0")  # Or every reply repeats its command.
        super().prepare()

    def take_errors(self, first_entry: str | None = None) -> list[str]:
        """There is no SYST:ERR?. Reading *ESR? releases the events."""
        return [self.link.query("ALLEV?")] if int(self.ask_number("*ESR?")) & _ERROR_EVENTS else []

    def reset(self) -> None:
        self.apply("*RST", "HEAD 0", timeout_s=RESET_S)

    def set_up(self, setup: ScopeSetup) -> float:
        used = {channel.channel for channel in setup.channels}
        self.apply(
            "ACQ:STATE 0",
            *(f"SEL:CH{number} {'ON' if number in used else 'OFF'}" for number in self.inputs),
            *(command for channel in setup.channels for command in self._channel_commands(channel)),
            "HOR:DEL:MOD OFF",
            "HOR:POS 0",  # Percent of the record before the trigger.
            "TRIG:A:MOD NORM",
            "ACQ:STOPA SEQ",
        )
        has_manual_mode = re.match(r"MSO[456]\d(?!\d)", self.identity.model, re.IGNORECASE)
        length_s = self._set_rate_and_length(setup) if has_manual_mode else self._set_length_and_scale(setup)
        if length_s > _LONGEST_OVER_ASKED * setup.duration_s:
            raise self.link.error(f"its record is {length_s:g} s long, where {setup.duration_s:g} s was asked for")
        return length_s

    def arm(self) -> None:
        self.link.write("ACQ:STATE 0")
        self.link.write("ACQ:STATE 1")  # From here *OPC? would block until the record ends.

    def is_armed(self) -> bool:
        return self.link.query("TRIG:STATE?").upper().startswith(("REA", "TRIG"))

    def force(self) -> None:
        self.link.write("TRIG FORC")

    def is_triggered(self) -> bool:
        return not self.link.query("TRIG:STATE?").upper().startswith(("REA", "ARM"))

    def is_stopped(self) -> bool:
        return not self.ask_flag("BUSY?")

    def read_record(self, channel: int) -> Record:
        # DAT:STOP does not follow the record length.
        self.apply(f"DAT:SOU CH{channel:d}", "DAT:ENC SRI", "DAT:WID 1", "DAT:STAR 1", f"DAT:STOP {self._points}")
        points, interval_s, zero_s, trigger_index, step_v, zero_code, offset_v = (
            self.ask_number(f"WFMO:{field}?") for field in ("NR_P", "XIN", "XZE", "PT_O", "YMU", "YOF", "YZE")
        )
        codes = self.ask_codes("CURV?", int(points)).view(np.int8)
        return Record(codes, zero_code, step_v, offset_v, zero_s - trigger_index * interval_s, interval_s, _RAILS)

    def _set_rate_and_length(self, setup: ScopeSetup) -> float:
        """In the manual mode of a 4, 5 or 6 Series the scale follows from the sample rate and the record length."""
        points = min(max(setup.points, _SHORTEST), _DEEPEST)
        self.apply("HOR:MODE MAN", f"HOR:MODE:SAMPLER {self.decimal(round_up(points / setup.duration_s, _RATE_STEPS))}")
        rate_hz = self.ask_number("HOR:MODE:SAMPLER?")
        points = max(math.ceil(rate_hz * setup.duration_s), points)
        self.apply(f"HOR:MODE:RECO {points}")
        self._points, length_s = self._read_back(points, least=points)
        rate_hz = self.ask_number("HOR:MODE:SAMPLER?")
        self.confirm("the record's points", self._points, rate_hz * length_s, _SCALE_TOLERANCE * self._points)
        return length_s

    def _set_length_and_scale(self, setup: ScopeSetup) -> float:
        points = min(max(round(round_up(setup.points, (1,))), _SHORTEST), _DEEPEST)
        scale_s = round_up(setup.duration_s / _DIVISIONS, (1, 2, 4))
        self.apply(f"HOR:RECO {points}", f"HOR:SCA {self.decimal(scale_s)}")
        self._points, length_s = self._read_back(points, least=min(setup.points, points))
        return length_s

    def _read_back(self, points: int, *, least: int) -> tuple[int, float]:
        """The record's points and its length in seconds."""
        found = int(self.ask_number("HOR:RECO?"))
        if not least <= found <= _LONGEST_OVER_ASKED * points:
            raise self.link.error(f"the record length was set to {points} but reads back as {found}")
        return found, self.ask_number("HOR:SCA?") * _DIVISIONS

    def _channel_commands(self, channel: ChannelRange) -> list[str]:
        scale_v, middle_v = vertical_v(channel)
        settings = ("TER 1E6", "COUP DC", f"SCA {self.decimal(scale_v)}", "POS 0", f"OFFS {self.decimal(middle_v)}")
        return [f"CH{channel.channel:d}:{setting}" for setting in settings]
