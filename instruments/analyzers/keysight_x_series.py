"""Keysight X-Series signal analyzers (N9000 CXA to N9040 UXA)."""

import math

import numpy as np
from numpy.typing import NDArray

from instruments.analyzers.base import ALIGNMENT_POLL_S, ALIGNMENT_S, MODE_SWITCH_S, attenuation_db, video_bandwidth_hz
from instruments.analyzers.status import ALIGNING, StatusAnalyzer
from instruments.roles import Health, IqCapture, IqSetup, SweepSetup

# :STAT:QUES:INT
_INPUT_OVERLOAD, _OVER_RANGE = 16, 32
# :STAT:QUES:FREQ
_REFERENCE_UNLOCKED, _REFERENCE_MISSING = 2, 1024
# :STAT:QUES:CAL
_EXTENDED_NEEDED, _EXTENDED_FAILURE = 1 << 8, 1 << 9
"""Summaries for the extended alignments, which are no part of a full one."""
_RF_ALIGNMENT_DUE, _FULL_ALIGNMENT_DUE = 1 << 12, 1 << 14
_ALIGNMENT_DUE = _RF_ALIGNMENT_DUE | _FULL_ALIGNMENT_DUE
# :STAT:QUES:CAL:EXT:FAIL
_PRESELECTOR_FAILED = 1 << 2
"""The preselector works above 3.6 GHz only, far above any band of the bench."""
# :SYST:ERR
_LAST_CONDITION, _CLEARED = 799, 1000

_ALERT, _WARRANTED_ALERT = ":CAL:AUTO:ALER", "TTEM"
"""With any other setting, which no preset touches, the analyzer asks for a full alignment late or never."""
_RUN_ALIGNMENTS = {_ALERT: _WARRANTED_ALERT, ":CAL:AUTO": "PART"}
"""Automatic full alignments would lose bursts, so for a run the analyzer asks for them instead."""
_NEUTRAL_INPUT = {":CORR:SA:GAIN": "0", ":CORR:CSET:ALL": "OFF", ":CORR:IMP": "50"}
"""External gain, amplitude corrections and input impedance, which no preset touches."""
_NEUTRAL_SWEEP = {":DISP:WIND:TRAC:Y:RLEV:OFFS": "0", ":UNIT:POW": "DBM", ":TRAC1:TYPE": "WRIT"}
_NEUTRAL_IQ = {":WAV:AVER": "OFF", ":WAV:DIF:FILT:TYPE": "FLAT"}
_SCALARS = 7
"""The length of the reply to `:FETC:WAV1?`."""
_INTERVAL_TOLERANCE = 1e-5
_MEAN_POWER_TOLERANCE_DB = 0.5
_DETECTORS = {"peak": "POS", "sample": "SAMP"}
_HIGHEST_ATTENUATION_DB = 60


class KeysightXSeries(StatusAnalyzer):
    driver_name = "keysight-x-series"
    models = r"^(Keysight|Agilent)[^,]*,\s*N90[0-4]\d[AB]\b"
    sweep_type_header = ":SWE:TYPE"
    max_iq_samples = 4_000_000
    milliwatts_per_square_volt = 10.0  # Peak volts.

    _alignments_found: dict[str, str] | None = None

    def prepare(self) -> None:
        self._preset_modes: set[str] = set()
        self._confirmed_rates_hz: set[float] = set()
        super().prepare()

    def is_notice(self, code: int) -> bool:
        """Conditions are queued when detected, and again when cleared. The status registers tell the same."""
        return code > 0 and 0 < code % _CLEARED <= _LAST_CONDITION

    def reference_command(self, external: bool) -> str:
        # Never SENS, which falls back to the internal reference without a word.
        return f":ROSC:SOUR:TYPE {'EXT' if external else 'INT'}"

    def enter_mode(self, iq: bool) -> None:
        mode, measurement = ("BASIC", "WAV") if iq else ("SA", "SAN")
        # A mode's own commands are unknown until it has been entered, so they cannot share this line.
        self.apply(f":INST:SEL {mode}", timeout_s=MODE_SWITCH_S)
        if mode not in self._preset_modes:
            self.apply(":SYST:PRES", timeout_s=MODE_SWITCH_S)  # Like *RST, it presets the present mode only.
        single = (":INIT:CONT 0", ":ABOR", ":FORM:DATA REAL,32", ":FORM:BORD SWAP")
        self.apply(f":CONF:{measurement}:NDEF", *single, timeout_s=MODE_SWITCH_S)
        self._remember_alignments()
        self.apply_and_confirm(_RUN_ALIGNMENTS | _NEUTRAL_INPUT | (_NEUTRAL_IQ if iq else _NEUTRAL_SWEEP))
        self._preset_modes.add(mode)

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
        command = ":FREQ:CENT?;:WAV:SRAT?;:WAV:DIF:BAND?;:WAV:DIF:FILT:TYPE?"
        *numbers, shape = self.ask_fields(command, 4, ";")
        center_hz, rate_hz, bandwidth_hz = (self.number(text, command) for text in numbers)
        if not shape.strip().upper().startswith("FLAT"):
            raise self.link.error(f"its I/Q filter reads back as {shape.strip()} at this sample rate, not as flat top")
        self.confirm_flat_band(bandwidth_hz, rate_hz)
        return center_hz, rate_hz

    def start_command(self, iq: bool) -> str:
        return ":INIT:WAV" if iq else ":INIT:IMM"

    def read_iq(self, count: int) -> NDArray[np.float32]:
        return self.ask_floats(":FETC:WAV0?", 2 * count)

    def confirm_capture(self, capture: IqCapture) -> None:
        """Once for each rate, hold the interval and the mean power against the analyzer's own results."""
        if capture.rate_hz in self._confirmed_rates_hz:
            return
        if len(scalars := self.ask_floats(":FETC:WAV1?", _SCALARS)) < _SCALARS:
            raise self.link.error(f"':FETC:WAV1?' gave {len(scalars)} results in place of {_SCALARS}")
        interval_s, mean_dbm, *_ = map(float, scalars)
        if not abs(interval_s * capture.rate_hz - 1) <= _INTERVAL_TOLERANCE:
            raise self.link.error(f"its samples are {interval_s:g} s apart, at a stated rate of {capture.rate_hz:g} Hz")
        mean_mw = float(np.mean(np.square(capture.samples.view(np.float32)), dtype=np.float64)) * 2
        found_dbm = 10 * math.log10(mean_mw) if mean_mw else -math.inf
        if not abs(found_dbm - mean_dbm) <= _MEAN_POWER_TOLERANCE_DB:
            raise self.link.error(f"its samples hold {found_dbm:.2f} dBm, but it states {mean_dbm:.2f} dBm for them")
        self._confirmed_rates_hz.add(capture.rate_hz)

    def wants_alignment(self) -> bool:
        """The register is believed only under the alert that warrants accuracy, so that is set if it is not."""
        command = f"{_ALERT}?;:STAT:QUES:CAL:COND?"
        alert, calibration = self.ask_fields(command, 2, ";")
        if not alert.strip().upper().startswith(_WARRANTED_ALERT):
            self.abort()  # A capture that waits for its trigger would keep the setting from completing.
            self._remember_alignments()
            self.apply_and_confirm({_ALERT: _WARRANTED_ALERT})
            _, calibration = self.ask_fields(command, 2, ";")
        return bool(int(self.number(calibration, command)) & _ALIGNMENT_DUE)

    def align_if_due(self) -> bool:
        if not self.wants_alignment():
            return False
        self.abort()
        self.check_errors(":CAL:NPEN", self.link.query(":CAL:NPEN;:SYST:ERR?"))
        began = False

        def ended() -> bool:
            nonlocal began
            operation, calibration = self.ask_registers(":STAT:OPER:COND?;:STAT:QUES:CAL:COND?")
            began |= bool(operation & ALIGNING)
            if operation & ALIGNING or (calibration & _ALIGNMENT_DUE and not began):
                return False
            if self._alignment_failed(calibration):
                raise self.link.error(
                    f"its alignment failed (:STAT:QUES:CAL:COND? gives {calibration}); see its screen"
                )
            return True

        self.wait_until(ended, "the alignment", ALIGNMENT_S, ALIGNMENT_POLL_S)
        return True

    def restore_alignments(self) -> None:
        if (found := self._alignments_found) is not None:
            settings = [f"{header} {value}" for header, value in found.items()]
            self.insist(lambda: self.apply(":ABOR", *settings, timeout_s=MODE_SWITCH_S))
            self._alignments_found = None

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

    def _remember_alignments(self) -> None:
        """Note the laboratory's own settings, before the first change to them."""
        if self._alignments_found is not None:
            return
        command = ";".join(f"{header}?" for header in _RUN_ALIGNMENTS)
        keywords = [field.strip() for field in self.ask_fields(command, len(_RUN_ALIGNMENTS), ";")]
        if not all(keyword.isalpha() for keyword in keywords):
            self.unexpected(";".join(keywords), command)
        self._alignments_found = dict(zip(_RUN_ALIGNMENTS, keywords, strict=True))

    def _alignment_failed(self, calibration: int) -> bool:
        """Whether the calibration register, after a full alignment, shows a fault in what the bench uses."""
        if calibration & ~(_EXTENDED_NEEDED | _EXTENDED_FAILURE):
            return True
        if not calibration & _EXTENDED_FAILURE:
            return False
        return bool(int(self.ask_number(":STAT:QUES:CAL:EXT:FAIL:COND?")) & ~_PRESELECTOR_FAILED)

    def _attenuation_command(self, reference_dbm: float) -> str:
        return f":POW:RF:ATT {attenuation_db(reference_dbm, _HIGHEST_ATTENUATION_DB)}"
