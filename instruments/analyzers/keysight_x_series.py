"""Keysight X-Series signal analyzers (N9000 CXA to N9040 UXA)."""

import numpy as np
from numpy.typing import NDArray

from instruments.analyzers.base import MODE_SWITCH_S, IqAnalyzer, attenuation_db, video_bandwidth_hz
from instruments.roles import Acquisition, Health, IqSetup, SweepSetup

# :STAT:OPER
_ALIGNING, _SWEEPING, _MEASURING, _WAITING_FOR_TRIGGER = 1, 8, 16, 32
# :STAT:QUES:INT
_INPUT_OVERLOAD, _OVER_RANGE = 16, 32
# :STAT:QUES:FREQ
_REFERENCE_UNLOCKED, _REFERENCE_MISSING = 2, 1024

_DETECTORS = {"peak": "POS", "sample": "SAMP"}
_HIGHEST_ATTENUATION_DB = 60


class KeysightXSeries(IqAnalyzer):
    driver_name = "keysight-x-series"
    models = r"^(Keysight|Agilent)[^,]*,\s*N90[0-4]\d[AB]\b"
    max_iq_samples = 4_000_000
    milliwatts_per_square_volt = 10.0  # Peak volts.

    def reference_command(self, external: bool) -> str:
        # Never SENS, which falls back to the internal reference without a word.
        return f":ROSC:SOUR:TYPE {'EXT' if external else 'INT'}"

    def enter_mode(self, iq: bool) -> None:
        mode = (":INST:SEL BASIC", ":CONF:WAV:NDEF") if iq else (":INST:SEL SA", ":CONF:SAN:NDEF")
        self.apply(*mode, ":INIT:CONT 0", ":ABOR", ":FORM:DATA REAL,32", ":FORM:BORD SWAP", timeout_s=MODE_SWITCH_S)

    def sweep_commands(self, setup: SweepSetup) -> list[str]:
        return [
            f":FREQ:CENT {self.decimal(setup.center_hz)}",
            f":FREQ:SPAN {self.decimal(setup.span_hz)}",
            f":BAND:RES {self.decimal(setup.rbw_hz)}",
            f":BAND:VID {self.decimal(video_bandwidth_hz(setup))}",
            self._attenuation_command(setup.reference_dbm),
            f":DISP:WIND:TRAC:Y:RLEV {self.decimal(setup.reference_dbm)}",
            f":SWE:POIN {setup.points:d}",
            f":DET:TRAC {_DETECTORS[setup.detector]}",
        ]

    def set_up_iq(self, setup: IqSetup) -> tuple[float, float]:
        # The video trigger sees only the capture's band. RF burst is wideband: the other transmitters would fire it.
        trigger = [":TRIG:WAV:SOUR IMM"]
        if setup.trigger_dbm is not None:
            trigger = [
                ":TRIG:WAV:SOUR VID",
                f":TRIG:VID:LEV {self.decimal(setup.trigger_dbm)}",
                ":TRIG:VID:SLOP POS",
                f":TRIG:VID:DEL {self.decimal(-setup.pretrigger_s)}",  # Negative: before the trigger.
                ":TRIG:VID:DEL:STAT ON",
            ]
        # Rate × time must fit the memory at each step, so the one that falls goes first.
        rate, time = f":WAV:SRAT {self.decimal(setup.rate_hz)}", f":WAV:SWE:TIME {self.decimal(setup.duration_s)}"
        length = (time, rate) if setup.rate_hz > self.ask_number(":WAV:SRAT?") else (rate, time)
        self.apply(
            f":FREQ:CENT {self.decimal(setup.center_hz)}",
            self._attenuation_command(setup.reference_dbm),
            *length,
            *trigger,
        )
        center_hz, rate_hz = self.ask_numbers(":FREQ:CENT?;:WAV:SRAT?", 2, ";")
        return center_hz, rate_hz

    def initiate(self, iq: bool) -> None:
        command = ":INIT:WAV" if iq else ":INIT:IMM"
        reply = self.link.query(f":STAT:QUES:INT?;:STAT:QUES:FREQ?;{command};:SYST:ERR?")
        self.check_errors(command, reply.split(";", 2)[-1])

    def poll(self) -> Acquisition:
        status = int(self.ask_number(":STAT:OPER:COND?"))
        if status & (_WAITING_FOR_TRIGGER | _ALIGNING):
            return "waiting"
        return "acquiring" if status & (_SWEEPING | _MEASURING) else "done"

    def read_iq(self, count: int) -> NDArray[np.float32]:
        return self.ask_floats(":FETC:WAV0?", 2 * count)

    def read_health(self) -> Health:
        # An event register holds a fault that has passed, and a condition register one that never ended.
        command = ":STAT:QUES:INT?;:STAT:QUES:INT:COND?;:STAT:QUES:FREQ?;:STAT:QUES:FREQ:COND?;:ROSC:SOUR?"
        *registers, source = self.ask_fields(command, 5, ";")
        input_events, inputs, frequency_events, frequency = (int(self.number(text, command)) for text in registers)
        as_chosen = self.external_reference in (None, source.strip().upper().startswith("EXT"))
        return Health(
            overloaded=bool((input_events | inputs) & (_INPUT_OVERLOAD | _OVER_RANGE)),
            locked=as_chosen and not (frequency_events | frequency) & (_REFERENCE_UNLOCKED | _REFERENCE_MISSING),
        )

    def _attenuation_command(self, reference_dbm: float) -> str:
        return f":POW:RF:ATT {attenuation_db(reference_dbm, _HIGHEST_ATTENUATION_DB)}"
