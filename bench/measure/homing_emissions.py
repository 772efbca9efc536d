"""The homer's unwanted emissions from swept traces: the mask, and the protected bands beyond it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.control.bench import Bench
from bench.measure import homing_swept
from bench.results.entry import Entry
from bench.results.fixture import NOT_COUPLED
from bench.results.methods import EvidenceOnly
from bench.results.observation import Observation
from bench.results.plots import line, mask_lines
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate, thinned
from bench.signals.homing import swept
from bench.signals.masks import ceiling_db
from instruments.roles import SweepSetup
from limits.errors import InputError
from limits.model import Scalar

RBW_HZ = 100.0
NEAR_HZ = 40e3
"""How far from the carrier an I/Q capture shows the spectrum."""
FAR_RBW_HZ = 1e3
TILE_HZ = 105e3
"""The span of one search in 100 Hz."""
FEWEST_PLACES, MOST_PLACES = 2, 8
BAND_SWEEPS, BURST_SWEEPS = 12, 3
"""No burst of the beacon's own lasts through more of a band's sweeps than the second number."""
_MARGIN = "homing.mask_margin_db"
_METHOD_SIGMA_DB = 0.6
"""A line may lie between two tunings, and a trace holds no whole number of keying cycles."""


class _Dwell(NamedTuple):
    margin_db: float
    offset_hz: float
    trace: Observation


class MaskSearch:
    """The mask bounds mean power in 100 Hz. A held peak can only overstate that, by over 10 dB for a pulse's sidebands.

    So peaks say where to look, and the mean is then taken there in zero span.
    """

    def __init__(self, bench: Bench, carrier: Carrier, powers: Observation) -> None:
        self._bench = bench
        self._carrier = carrier
        self._powers = powers
        self._mean_dbm = powers.findings.values.get("homing.mean_power_dbm")
        self._mask = bench.setup.limits.table("homing.mask")
        self._conditions = homing_swept.conditions(carrier) | {"method": "swept"}

    def record_near(self) -> None:
        peaks = self._search(0.0, self._conditions)
        if isinstance(self._mean_dbm, Estimate):
            offset_hz = self._offsets_hz(peaks)
            measured = line("Peak hold", *thinned(offset_hz, self._levels_db(peaks)))
            title = f"Homing spectrum at {self._carrier.frequency_hz / 1e6:g} MHz (swept)"
            lines = [measured, *mask_lines(self._mask, float(offset_hz.max()))]
            self._bench.recorder.plot(title, ("Offset", "Hz"), ("Level over mean power", "dB"), lines)

    def record_far(self) -> None:
        """The rest of the mask, by peaks in a wider filter. Only where they cross it is the slow search needed."""
        bench, reach_hz = self._bench, _reach_hz(self._bench)
        if reach_hz <= NEAR_HZ or not isinstance(self._mean_dbm, Estimate):
            return
        conditions = self._conditions | {"offset_khz": f"{NEAR_HZ / 1e3:g}–{reach_hz / 1e3:g}"}
        setup = SweepSetup(self._carrier.frequency_hz, 2 * reach_hz, FAR_RBW_HZ, 0)
        peaks = homing_swept.held(bench, homing_swept.repeated(bench, self._carrier, setup), conditions)
        offset_hz = self._offsets_hz(peaks)
        margins_db = np.where(np.abs(offset_hz) > NEAR_HZ, self._margins_db(peaks), np.inf)
        over_hz = offset_hz[margins_db < 0]
        for center_hz in np.unique(
            np.sign(over_hz) * (NEAR_HZ + TILE_HZ * ((np.abs(over_hz) - NEAR_HZ) // TILE_HZ + 0.5))
        ):
            self._search(float(center_hz), conditions)
        if not len(over_hz):
            least = Estimate(float(margins_db.min()), self._mean_dbm.sigma)
            note = "At least this, by the peaks in 1 kHz."
            bench.record_value(_MARGIN, least, conditions, captures=[peaks, self._powers], note=note)

    def _search(self, center_hz: float, conditions: dict[str, Scalar]) -> Observation:
        """Record the least margin in one tile, and return its held peaks."""
        bench = self._bench
        setup = SweepSetup(self._carrier.frequency_hz + center_hz, TILE_HZ, RBW_HZ, 0)
        traces = homing_swept.repeated(bench, self._carrier, setup)
        peaks, lasting = (homing_swept.held(bench, traces, conditions, rank) for rank in (1, len(traces) // 2))
        duty = homing_swept.keying(bench, self._carrier).findings.values.get("homing.transmit_duty")
        if not (isinstance(self._mean_dbm, Estimate) and isinstance(duty, Estimate)):
            note = "The traces do not show the mean power or the keying."
            bench.record_value(_MARGIN, None, conditions, captures=[peaks], withheld="inconclusive", note=note)
            return peaks

        offset_hz, bounds_db = self._offsets_hz(peaks), self._margins_db(peaks)
        places = swept.worst_places(self._margins_db(lasting), FEWEST_PLACES)
        over = [at for at in swept.worst_places(bounds_db, MOST_PLACES + 1) if bounds_db[at] < 0]
        found: list[_Dwell] = []
        for at in dict.fromkeys(places + over[:MOST_PLACES]):
            found.append(self._dwell(offset_hz[at], 1 / peaks.capture.rate_hz, duty.value, conditions))
            if found[-1].margin_db < 0:
                break
        margin_db, at_hz, trace = min(found, key=lambda each: each.margin_db)
        entry = Entry(
            _MARGIN,
            Estimate(margin_db, math.hypot(self._mean_dbm.sigma, _METHOD_SIGMA_DB)),
            note=f"At {at_hz / 1e3:+.1f} kHz.",
        )
        if margin_db >= 0 and len(over) > MOST_PLACES:
            entry = replace(
                entry, withheld="inconclusive", note="Peaks cross the mask in too many places to take each mean."
            )
        bench.record_entry(entry, conditions, captures=[trace, peaks, self._powers])
        return peaks

    def _dwell(self, offset_hz: float, cell_hz: float, duty: float, conditions: dict[str, Scalar]) -> _Dwell:
        """The margin of the mean power while on, where in one point's cell that is least, and the trace there."""
        found = []
        for at_hz in offset_hz + cell_hz * np.array([-1, 0, 1]) / 3:
            setup = SweepSetup(
                round(self._carrier.frequency_hz + at_hz), 0, RBW_HZ, 0, homing_swept.KEYING_S, detector="sample"
            )
            trace = self._bench.observe(
                self._bench.analyzer.trace(self._carrier, setup), EvidenceOnly(), "homing", conditions
            )
            mean_db = 10 * math.log10(np.mean(10 ** (self._levels_db(trace) / 10)) / duty)
            found.append(_Dwell(float(ceiling_db(np.array([offset_hz]), self._mask)[0]) - mean_db, float(at_hz), trace))
        return min(found, key=lambda each: each.margin_db)

    def _offsets_hz(self, trace: Observation) -> NDArray[np.float64]:
        return homing_swept.frequencies_hz(trace.capture) - self._carrier.frequency_hz

    def _levels_db(self, trace: Observation) -> NDArray[np.float64]:
        assert isinstance(self._mean_dbm, Estimate)
        return np.asarray(trace.capture.samples, np.float64) + float(
            trace.analysis.correction_db - self._mean_dbm.value
        )

    def _margins_db(self, trace: Observation) -> NDArray[np.float64]:
        return ceiling_db(self._offsets_hz(trace), self._mask) - self._levels_db(trace)


def band_sweep(low_hz: float, high_hz: float) -> SweepSetup:
    return SweepSetup((low_hz + high_hz) / 2, high_hz - low_hz, 10e3, 0)


def record_spurious(bench: Bench, low_hz: float, high_hz: float) -> None:
    """The highest emission in a band, beyond the homer's mask.

    Near a carrier that the beacon sends in bursts, only what outlasts a burst counts.
    """
    band: dict[str, Scalar] = {"band_mhz": f"{low_hz / 1e6:g}–{high_hz / 1e6:g}"}
    if bench.setup.sealed:
        bench.record_value("homing.spurious_dbm", None, band, note=NOT_COUPLED)
        return
    carriers, knots_hz = bench.setup.carriers(), np.linspace(low_hz, high_hz, 11)
    try:
        corrections_db = [bench.correction_db(frequency_hz) for frequency_hz in knots_hz]
    except InputError as error:
        bench.record_value("homing.spurious_dbm", None, band, note=str(error))
        return
    strongest = max(carriers, key=lambda carrier: carrier.power_dbm)
    traces = homing_swept.repeated(bench, strongest, band_sweep(low_hz, high_hz), BAND_SWEEPS)
    peaks, lasting = (homing_swept.held(bench, traces, band, rank) for rank in (1, BURST_SWEEPS + 1))
    frequencies_hz, level_dbm = homing_swept.frequencies_hz(peaks.capture), peaks.capture.samples.astype(np.float64)
    for carrier in sorted(carriers, key=lambda carrier: carrier.signal == "homing"):
        near = np.abs(frequencies_hz - carrier.frequency_hz) < _reach_hz(bench) - 1 / peaks.capture.rate_hz
        level_dbm[near] = -np.inf if carrier.signal == "homing" else lasting.capture.samples[near]
    level_dbm += np.interp(frequencies_hz, knots_hz, corrections_db)
    at = int(np.argmax(level_dbm))
    if math.isfinite(level_dbm[at]):
        noise_dbm = np.median(peaks.capture.samples) + np.interp(frequencies_hz[at], knots_hz, corrections_db)
        highest, note = (
            swept.held_peak_dbm(float(level_dbm[at]), float(noise_dbm)),
            f"At {frequencies_hz[at] / 1e6:.2f} MHz.",
        )
        bench.record_value("homing.spurious_dbm", highest, band, captures=[peaks, lasting], note=note)


def _reach_hz(bench: Bench) -> float:
    return max(to_hz for _, to_hz, *_ in bench.setup.limits.table("homing.mask"))
