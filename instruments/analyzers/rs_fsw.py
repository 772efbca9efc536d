"""Rohde & Schwarz FSV, FSV3000 and FSW."""

import re

import numpy as np
from numpy.typing import NDArray

from instruments.analyzers.base import MODE_SWITCH_S, video_bandwidth_hz
from instruments.analyzers.status import StatusAnalyzer
from instruments.roles import Health, IqSetup, SweepSetup

# :STAT:QUES
_UNALIGNED = 1 << 8
# :STAT:QUES:POW
_RF_OVERLOAD, _IF_OVERLOAD, _INPUT_DISCONNECTED = 1, 4, 8
# :STAT:QUES:FREQ
_OVEN_COLD, _LO_UNLOCKED, _EXTERNAL_UNUSABLE = 1, 2, 256

_DETECTORS = {"peak": "POS", "sample": "SAMP"}
_SAMPLES_A_READ = 4_000_000
_NEUTRAL = {":DISP:WIND:TRAC:Y:RLEV:OFFS": "0", ":INP:IMP": "50", ":INP:ATT:AUTO": "ON", ":AVER:STAT": "OFF"}
_TRACE_SHOWN = {":DISP:TRAC1:MODE": "WRIT"}
"""Switching I/Q on blanks every trace."""


class RsFsw(StatusAnalyzer):
    driver_name = "rs-fsw"
    models = r"^Rohde ?& ?Schwarz,\s*FS(W|VA?)-?\d"
    sweep_type_header = ":SWE:TYPE"
    max_iq_samples = 200_000_000
    milliwatts_per_square_volt = 20.0  # RMS volts.

    _record_length = 0

    @property
    def _is_first_fsv(self) -> bool:
        """The first FSV has no I/Q power trigger, and no status bit for waiting."""
        return re.match(r"FSVA?-?\d\d?(?!\d)", self.identity.model, re.IGNORECASE) is not None

    @property
    def shows_waiting(self) -> bool:
        return not self._is_first_fsv

    def reference_command(self, external: bool) -> str:
        # Never EAUT, which falls back to the internal reference without a word.
        return f":ROSC:SOUR {'EXT' if external else 'INT'}"

    def enter_mode(self, iq: bool) -> None:
        # Unlike a channel of its own, this can be entered any number of times.
        mode = (":TRAC:IQ:STAT ON", ":TRAC:IQ:DATA:FORM IQP") if iq else (":TRAC:IQ:STAT OFF",)
        self.apply(*mode, ":INIT:CONT OFF", ":ABOR", ":FORM REAL,32", timeout_s=MODE_SWITCH_S)
        self.apply_and_confirm(_NEUTRAL if iq else _NEUTRAL | _TRACE_SHOWN)

    def sweep_commands(self, setup: SweepSetup) -> list[str]:
        return [
            ":TRIG:SOUR IMM",
            ":TRIG:HOLD 0",
            f":FREQ:CENT {self.decimal(setup.center_hz)}",
            f":FREQ:SPAN {self.decimal(setup.span_hz)}",
            f":BAND {self.decimal(setup.rbw_hz)}",
            f":BAND:VID {self.decimal(video_bandwidth_hz(setup))}",
            f":DISP:WIND:TRAC:Y:RLEV {self.decimal(setup.reference_dbm)}",  # The attenuator follows it.
            f":SWE:POIN {setup.points:d}",
            f":DET {_DETECTORS[setup.detector]}",
        ]

    def set_up_iq(self, setup: IqSetup) -> tuple[float, float]:
        trigger = [":TRIG:SOUR IMM", ":TRIG:HOLD 0"]
        if setup.trigger_dbm is not None:
            source = "IFP" if self._is_first_fsv else "IQP"
            trigger = [
                f":TRIG:SOUR {source}",
                f":TRIG:LEV:{source} {self.decimal(setup.trigger_dbm)}",
                ":TRIG:SLOP POS",
                f":TRIG:HOLD {self.decimal(-setup.pretrigger_s)}",  # The trigger offset, not a hold-off.
            ]
        self.apply(
            f":FREQ:CENT {self.decimal(setup.center_hz)}",
            f":DISP:WIND:TRAC:Y:RLEV {self.decimal(setup.reference_dbm)}",
            f":TRAC:IQ:SRAT {self.decimal(setup.rate_hz)}",
            f":TRAC:IQ:RLEN {round(setup.rate_hz * setup.duration_s)}",
            *trigger,
        )
        center_hz, rate_hz, length, bandwidth_hz = self.ask_numbers(
            ":FREQ:CENT?;:TRAC:IQ:SRAT?;:TRAC:IQ:RLEN?;:TRAC:IQ:BWID?", 4, ";"
        )
        self.confirm_flat_band(bandwidth_hz, rate_hz)
        self._record_length = int(length)
        return center_hz, rate_hz

    def start_command(self, iq: bool) -> str:
        return ":INIT:IMM"

    def read_iq(self, count: int) -> NDArray[np.float32]:
        # Never :TRAC:IQ:DATA?, which starts a new capture.
        pieces = []
        for start in range(0, max(self._record_length, 1), _SAMPLES_A_READ):
            size = min(_SAMPLES_A_READ, self._record_length - start)
            pieces.append(self.ask_floats(f":TRAC:IQ:DATA:MEM? {start},{size}", 2 * size))
            if len(pieces[-1]) != 2 * size:
                raise self.link.error(f"it gave {len(pieces[-1]) / 2:.12g} samples in place of {size}")
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def wants_alignment(self) -> bool:
        """Whether its screen shows "UNCAL". A self-alignment is started on the panel."""
        return bool(int(self.ask_number(":STAT:QUES:COND?")) & _UNALIGNED)

    def read_health(self) -> Health:
        power_events, power, frequency_events, frequency = self.ask_registers(
            ":STAT:QUES:POW?;:STAT:QUES:POW:COND?;:STAT:QUES:FREQ?;:STAT:QUES:FREQ:COND?"
        )
        faults = _LO_UNLOCKED | _EXTERNAL_UNUSABLE | (0 if self.external_reference else _OVEN_COLD)
        return Health(
            overloaded=bool((power_events | power) & (_RF_OVERLOAD | _IF_OVERLOAD | _INPUT_DISCONNECTED)),
            locked=not (frequency_events | frequency) & faults,
        )
