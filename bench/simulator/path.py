"""From the beacon's output to the analyzer's input, by cable, through a fixture or through the air."""

import functools
import math

import numpy as np

from bench.simulator.installation import ANTENNA_FACTOR_DB, ATTENUATOR_DB, CABLE_LOSS_DB, RANGE_M
from bench.simulator.keys.forms import span_s
from bench.simulator.numerics import normal
from bench.simulator.plant.state import State
from bench.simulator.truth import Truth

CONDUCTED_SIGMA_DB = 0.05
RADIATED_SIGMA_DB = 0.25
FIXTURE_LOSS_DB = {100e6: 39.0, 160e6: 36.5, 250e6: 35.0, 410e6: 31.0, 1700e6: 48.0}
"""The laboratory does not know these. Each beacon also lies a little differently in the fixture."""
FIXTURE_SIGMA_DB = 1.5
BEST_VHF_ELEVATION_DEG = 10.0
LOOSE_CABLE_DB = 50.0

_FIXTURE_DB_PER_C = -0.008
_UHF_FROM_HZ = 300e6
_LOAD_LOSS_DB = {"matched": 0.0, "mismatch": 10 * math.log10(4 / 3), "open": 30.0, "short": 30.0}
_CROSS_POLAR_FLOOR = 1e-3
_SHADOW_DB = 20.0
_AT_REST = State(0.0)
"""A stuck turntable or mast stays where it is in this state."""
_FIELD_TO_POWER_DB = 10 * math.log10(30 / 50)
"""E = √(30·EIRP)/d, and the receiver takes V²/50 Ω."""


@functools.lru_cache(maxsize=64)
def _cable_loss_db(frequency_hz: float) -> float:
    return float(np.interp(frequency_hz, list(CABLE_LOSS_DB), list(CABLE_LOSS_DB.values())))


class Path:
    def __init__(self, truth: Truth, *, sealed: bool = False) -> None:
        self._truth = truth
        self._fixture = np.array(list(FIXTURE_LOSS_DB.items())).T.copy() if sealed else None
        self._fixture_error_db = FIXTURE_SIGMA_DB * normal(truth.seed, "fixture")
        self._conducted_error_db = CONDUCTED_SIGMA_DB * normal(truth.seed, "conducted")
        self._radiated_error_db = RADIATED_SIGMA_DB * normal(truth.seed, "radiated")
        self._loose_s = span_s(truth.text("fault.loose_cable"))
        self._antenna_factor = np.array(list(ANTENNA_FACTOR_DB.items())).T.copy()

    def gain(self, frequency_hz: float, state: State, time_s: float) -> float:
        """As a ratio of powers."""
        gain_db = self._gain_db(frequency_hz, state, time_s)
        if self._loose_s and self._loose_s[0] <= time_s < self._loose_s[1]:
            gain_db -= LOOSE_CABLE_DB
        return math.pow(10, gain_db / 10)

    def most_gain(self) -> float:
        """At any frequency, with the beacon in the chamber."""
        at_hz = 0.0 if self._fixture is None else min(FIXTURE_LOSS_DB, key=FIXTURE_LOSS_DB.__getitem__)
        return math.pow(10, self._gain_db(at_hz, _AT_REST, 0.0) / 10)

    def azimuth_deg(self, state: State, time_s: float) -> float:
        """Where the beacon truly stands, whatever the turntable reports."""
        turntable = _AT_REST.turntable if self._truth.flag("fault.turntable_stuck") else state.turntable
        return turntable.at(time_s)

    def height_m(self, state: State, time_s: float) -> float:
        """Where the receive antenna truly is, whatever the mast reports."""
        mast = _AT_REST.mast if self._truth.flag("fault.mast_stuck") else state.mast
        return mast.at(time_s) / 100

    def _gain_db(self, frequency_hz: float, state: State, time_s: float) -> float:
        """With every connector tight."""
        if state.connection == "conducted" and self._fixture is not None:
            drift_db = _FIXTURE_DB_PER_C * (state.beacon_c - 23.0)
            gain_db = self._fixture_error_db + drift_db - float(np.interp(frequency_hz, *self._fixture))
        elif state.connection == "conducted":
            gain_db = self._conducted_error_db - ATTENUATOR_DB - _LOAD_LOSS_DB[state.load]
        else:
            gain_db = self._radiated_error_db + self._radiated_db(frequency_hz, state, time_s)
        gain_db += self._truth.number(f"fault.{state.connection}_gain_db")
        return gain_db - _cable_loss_db(frequency_hz)

    def _radiated_db(self, frequency_hz: float, state: State, time_s: float) -> float:
        azimuth_deg = self.azimuth_deg(state, time_s)
        if state.elevation_deg is None:
            height_m = self.height_m(state, time_s)
            elevation_deg, distance_m = math.degrees(math.atan2(height_m, RANGE_M)), math.hypot(height_m, RANGE_M)
        else:
            elevation_deg, distance_m = state.elevation_deg, RANGE_M
        tilt_rad = math.radians(self._truth.number("antenna.tilt_deg"))
        polarization = max(math.cos(tilt_rad) if state.vertical else math.sin(tilt_rad), _CROSS_POLAR_FLOOR)
        return (
            self._antenna_dbi(frequency_hz, azimuth_deg, elevation_deg)
            - self._null_db(azimuth_deg)
            + 20 * math.log10(polarization / distance_m)
            + _FIELD_TO_POWER_DB
            - float(np.interp(frequency_hz, *self._antenna_factor))
        )

    def _null_db(self, azimuth_deg: float) -> float:
        away_deg = (azimuth_deg - self._truth.number("antenna.null_deg") + 180) % 360 - 180
        widths = away_deg / self._truth.number("antenna.null_width_deg")
        return self._truth.number("antenna.null_db") * math.exp(-(widths**2) / 2)

    def _antenna_dbi(self, frequency_hz: float, azimuth_deg: float, elevation_deg: float) -> float:
        ripple_db = self._truth.number("antenna.ripple_db") / 2 * math.cos(2 * math.radians(azimuth_deg))
        if frequency_hz >= _UHF_FROM_HZ:
            slant_deg = azimuth_deg % 360 / 90
            lowest_deg = self._truth.number("antenna.shadow_below_deg") - slant_deg
            lit = lowest_deg <= elevation_deg <= self._truth.number("antenna.shadow_above_deg") + slant_deg
            return self._truth.number("antenna.gain_dbi") + ripple_db - (0.0 if lit else _SHADOW_DB)
        lobe_db = 20 * math.log10(math.cos(math.radians(elevation_deg - BEST_VHF_ELEVATION_DEG)))
        return self._truth.number("antenna.homing_gain_dbi") + ripple_db + lobe_db
