"""Siglent SSA3000X and SSA3000X Plus: swept only, with no error queue and no status to ask."""

from typing import NoReturn

import numpy as np

from instruments.analyzers.base import SweptAnalyzer, attenuation_db, video_bandwidth_hz
from instruments.roles import Health, IqSetup, SweepSetup, Trace
from instruments.transport import Framing

_DETECTORS = {"peak": "POS", "sample": "SAMP"}
_HIGHEST_ATTENUATION_DB = 50
_NEUTRAL = {":DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS": "0", ":CORR:CSET:ALL": "OFF", ":UNIT:POW": "DBM", ":TRAC1:MODE": "WRIT"}
"""A preset can be a user's own, with any of these set."""
_PRESET_S = 2.0
_START_S = 0.2
"""Allowed between `:INIT:IMM` and the start of the sweep."""
_SWEEP_MARGIN = 1.1


class SiglentSsa3000x(SweptAnalyzer):
    driver_name = "siglent-ssa3000x"
    models = r"^Siglent[^,]*,\s*SSA30\d\dX"
    framing = Framing(rest_s=0.04)
    sweep_type_header = ":SWE:MODE"
    max_iq_samples = 0

    def prepare(self) -> None:
        self._setup: SweepSetup | None = None
        self._is_preset = False

    def take_errors(self, first_entry: str | None = None) -> list[str]:
        """There is no queue, so settings are read back instead."""
        return []

    def options(self) -> tuple[str, ...]:
        return ()

    def use_reference(self, external: bool) -> None:
        """No command chooses the reference, and `health` reports the lock as unknown."""
        self.await_completion()

    def sweep(self, setup: SweepSetup) -> Trace:
        if setup != self._setup:
            self._set_up(setup)
        # Old firmware answers *OPC? early, so the sweep time is waited out first.
        self.link.write(":INIT:IMM")
        sweep_s, started_s = self.ask_number(":SWE:TIME?"), self.timer.now_s()
        self.timer.sleep(_START_S + _SWEEP_MARGIN * sweep_s)
        self.await_completion(timeout_s=sweep_s)
        command = ":TRAC:DATA? 1"
        levels_dbm = [self.number(field, command) for field in self.link.query(command).removesuffix(",").split(",")]
        return self.trace(self._x, np.array(levels_dbm), started_s)

    def arm_iq(self, setup: IqSetup) -> NoReturn:
        self._no_iq()

    def acquisition(self) -> NoReturn:
        self._no_iq()

    def fetch_iq(self) -> NoReturn:
        self._no_iq()

    def abort(self) -> None:
        """Nothing is ever left armed."""
        self.await_completion()

    def health(self) -> Health:
        self.await_completion()
        return Health(overloaded=None, locked=None)

    def _set_up(self, setup: SweepSetup) -> None:
        self._setup = None
        if not self._is_preset:
            self.apply(":SYST:PRES")
            self.timer.sleep(_PRESET_S)
            self.apply(":INIT:CONT OFF", ":FORM ASC", ":TRIG:SOUR IMM")
            self.apply_and_confirm(_NEUTRAL)
            self._is_preset = True
        attenuation = attenuation_db(setup.reference_dbm, _HIGHEST_ATTENUATION_DB)
        self.apply(
            f":FREQ:CENT {self.decimal(setup.center_hz)}",
            f":FREQ:SPAN {self.decimal(setup.span_hz)}",
            f":BWID {self.decimal(setup.rbw_hz)}",
            f":BWID:VID {self.decimal(video_bandwidth_hz(setup))}",
            f":SENS:POW:RF:ATT {attenuation}",
            f":DISP:WIND:TRAC:Y:RLEV {self.decimal(setup.reference_dbm)}",
            f":DET:TRAC1 {_DETECTORS[setup.detector]}",
        )
        self.set_sweep_time(setup)
        queries = (":FREQ:CENT?", ":FREQ:SPAN?", ":BWID?", ":SWE:TIME?", ":SWE:POIN?")  # The points are fixed.
        center_hz, span_hz, rbw_hz, sweep_s, points = (self.ask_number(query) for query in queries)
        self.confirm_sweep(setup, center_hz, span_hz, rbw_hz, sweep_s)
        self.confirm("the attenuation in dB", attenuation, self.ask_number(":SENS:POW:RF:ATT?"), 0.5)
        self._x = self.axis(center_hz, span_hz, sweep_s, points)
        self._setup = setup

    def _no_iq(self) -> NoReturn:
        raise self.link.error(f"the {self.identity.model} is swept only and cannot capture I/Q")
