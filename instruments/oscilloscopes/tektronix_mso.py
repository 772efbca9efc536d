"""Tektronix MDO3000, MSO/MDO/DPO4000 and 4, 5 and 6 Series MSO."""

import re

import numpy as np

from instruments.oscilloscopes.base import RESET_S, Record, ScpiOscilloscope, round_up, vertical_v
from instruments.roles import ChannelRange, ScopeSetup

_ERROR_EVENTS = 4 | 8 | 16 | 32  # *ESR: query, device, execution and command errors
_DIVISIONS = 10
_SHORTEST, _DEEPEST = 1_000, 10_000_000
_RAILS = (-127, 127)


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
        has_manual_mode = re.match(r"MSO[456]\d(?!\d)", self.identity.model, re.IGNORECASE)
        lengths = (1, 2, 5) if has_manual_mode else (1,)
        points = min(max(round(round_up(setup.points, lengths)), _SHORTEST), _DEEPEST)
        self.apply(
            "ACQ:STATE 0",
            *(f"SEL:CH{number} {'ON' if number in used else 'OFF'}" for number in self.inputs),
            *(command for channel in setup.channels for command in self._channel_commands(channel)),
            *(["HOR:MODE MAN"] if has_manual_mode else []),
            f"HOR:RECO {points}",
            f"HOR:SCA {self.decimal(round_up(setup.duration_s / _DIVISIONS, (1, 2, 4)))}",
            "HOR:DEL:MOD OFF",
            "HOR:POS 0",  # Percent of the record before the trigger.
            "TRIG:A:MOD NORM",
            "ACQ:STOPA SEQ",
        )
        self._points = int(self.ask_number("HOR:RECO?"))
        if self._points < min(setup.points, points):
            raise self.link.error(f"the record length was set to {points} but reads back as {self._points}")
        return self.ask_number("HOR:SCA?") * _DIVISIONS

    def arm(self) -> None:
        self.link.write("ACQ:STATE 0")
        self.link.write("ACQ:STATE 1")  # From here *OPC? would block until the record ends.

    def is_armed(self) -> bool:
        return self.link.query("TRIG:STATE?").upper().startswith(("REA", "TRIG"))

    def force(self) -> None:
        self.link.write("TRIG FORC")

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

    def _channel_commands(self, channel: ChannelRange) -> list[str]:
        scale_v, middle_v = vertical_v(channel)
        settings = ("TER 1E6", "COUP DC", f"SCA {self.decimal(scale_v)}", "POS 0", f"OFFS {self.decimal(middle_v)}")
        return [f"CH{channel.channel:d}:{setting}" for setting in settings]
