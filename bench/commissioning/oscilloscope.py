"""Checks of the oscilloscope and its detectors, against the analyzer wherever both see one signal."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from bench.commissioning.analyzer import IQ_LEVEL
from bench.commissioning.checklist import CheckFailedError, Checklist, expect
from bench.commissioning.levels import COMPRESSION, PATH_LOSS
from bench.control.bench import Bench
from bench.control.oscilloscope import Input
from bench.errors import BeaconSilentError, NotTestedError
from bench.measure import detectors, homing, light
from bench.measure.homer_methods import homer_method
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from reports.captures import Capture

RANGE_TOLERANCE = 0.03
"""Of the detector's swing, between two ranges: the DC accuracy of an 8-bit oscilloscope."""
DETECTOR_TOLERANCE_DB = 1.0
TIME_BASE_TOLERANCE = 0.002
"""Between the sweep rates that both instruments read, beyond their own uncertainties."""
BURST_TIME_TOLERANCE_S = 0.05
"""Beyond the uncertainty of polling: the oscilloscope's start is known only to within a reply."""
_WIDE_RANGE = (-2.3, 1.5)
"""In crests. Over 2.5 times the usual range, and so another step of any oscilloscope's 1-2-5 sequence."""
_SCALING = "oscilloscope scaling"


def check_detectors(checklist: Checklist) -> None:
    """Check the homer's detector against the analyzer, and that the photodiode shows the light."""
    bench = checklist.bench
    homers = bench.setup.carriers("homing")
    if homers and bench.oscilloscope.has("homer"):
        checklist.make("oscilloscope depth", partial(_depth, bench, ["homer"], homing.ENVELOPE_POINTS))
        if "analyzer" in bench.connections.links:
            with checklist.guarded("envelope detector"):
                homing.started(bench)
                by_analyzer, by_scope = homer_method(bench).modulation(homers[0]), homing.envelope(bench, homers[0])
                checklist.make(_SCALING, partial(_scaling, bench, by_scope))
                if checklist.may_check("detector's gain", after=(_SCALING, COMPRESSION, PATH_LOSS, IQ_LEVEL)):
                    _check_gain(checklist, homers[0], by_analyzer, by_scope)
                checklist.make("envelope detector", partial(_linearity, bench, by_analyzer, by_scope))
                checklist.make("oscilloscope time base", partial(_time_base, by_analyzer, by_scope))
    if bench.setup.beacon.light:
        checklist.make("photodiode", partial(_photodiode, bench))


def _depth(bench: Bench, names: Sequence[Input], points: int) -> str:
    try:
        bench.oscilloscope.require_depth(names, points)
    except NotTestedError as error:
        raise CheckFailedError(f"{str(error).rstrip('.')}; use an oscilloscope with more memory") from error
    return f"it gives about {points:,} points a channel with {len(names)} on"


def timing_detectors(checklist: Checklist) -> detectors.Detectors | None:
    """The three band detectors, with their ranges found, if the beacon needs them and they can be had."""
    bench = checklist.bench
    if bench.setup.beacon.satellite:
        with checklist.guarded("band detectors"):
            bench.oscilloscope.require(detectors.TIMING_INPUTS)
            _depth(bench, detectors.TIMING_INPUTS, detectors.POINTS)
            return detectors.Detectors(bench, detectors.TIMING_INPUTS)
    return None


def _swing_v(record: Capture, zero_v: float) -> float:
    """The crest of a modulated envelope from the detector's zero, clear of noise. A negative detector's is negative."""
    envelope_v, negative = detectors.swing_of(record, zero_v)
    crest_v = float(np.quantile(envelope_v[envelope_v > (envelope_v.min() + envelope_v.max()) / 2], 0.9))
    return -crest_v if negative else crest_v


def _scaling(bench: Bench, by_scope: Observation) -> str:
    """One signal on two ranges with different offsets."""
    zero_v = homing.zero_v_of(by_scope)
    swing_v = _swing_v(by_scope.capture, zero_v)
    crest_v = zero_v + swing_v
    low_v, high_v = sorted(share * crest_v for share in _WIDE_RANGE)
    wide = bench.oscilloscope.record_on("homer", (low_v, high_v), homing.ENVELOPE_S, homing.ENVELOPE_POINTS)
    wide_swing_v = _swing_v(wide, zero_v)
    return expect(
        abs(wide_swing_v - swing_v) <= RANGE_TOLERANCE * abs(swing_v),
        f"the homer's crest reads {crest_v:.3f} V on one range and {zero_v + wide_swing_v:.3f} V on another",
        "its volts are scaled wrongly; report this with instruments.log",
    )


def _check_gain(checklist: Checklist, homer: Carrier, by_analyzer: Observation, by_scope: Observation) -> None:
    """The homer's power by a calibrated detector and by the analyzer. The declared power says which is the suspect."""
    entry = checklist.bench.setup.bench.instruments.oscilloscope
    power = by_analyzer.findings.values.get("homing.power_dbm")
    if entry is None or entry.homer_one_volt_dbm is None or not isinstance(power, Estimate):
        return
    swing_v = abs(_swing_v(by_scope.capture, homing.zero_v_of(by_scope)))
    detected_dbm = entry.homer_one_volt_dbm + 20 * math.log10(swing_v)
    agree = abs(detected_dbm - power.value) <= DETECTOR_TOLERANCE_DB
    found = (
        f"the homer has {power.value:.1f} dBm by the analyzer and {detected_dbm:.1f} dBm by its detector, "
        f"and declares {homer.power_dbm:g}"
    )
    if agree or abs(detected_dbm - homer.power_dbm) > abs(power.value - homer.power_dbm):
        name, fix = "detector's gain", "check the probe factor, the detector's termination and homer_one_volt_dbm"
    else:
        name, fix = f"{PATH_LOSS} by the detector", "check the cable to the analyzer against paths.conducted.losses"
    checklist.make(name, partial(expect, agree, found, fix))


def _both(measurement_id: str, *observations: Observation) -> list[Estimate]:
    values = [value for each in observations if isinstance(value := each.findings.values.get(measurement_id), Estimate)]
    if len(values) < len(observations):
        raise NotTestedError(f"the two instruments do not both show {measurement_id}.")
    return values


def _linearity(bench: Bench, by_analyzer: Observation, by_scope: Observation) -> str:
    found = []
    for name, disagreement in homing.DISAGREEMENTS.items():
        one, other = _both(name, by_analyzer, by_scope)
        title = bench.setup.limits.quantity(name).title.lower()
        text = f"{title} is {other.value:.3f}, and {one.value:.3f} by the analyzer"
        agree = bench.verdict(disagreement, abs(one.value - other.value)) != "error"
        found.append(expect(agree, text, "check the detector's coupling and linearity"))
    return "; ".join(found)


def _time_base(by_analyzer: Observation, by_scope: Observation) -> str:
    one, other = _both("homing.sweep_rate_hz", by_analyzer, by_scope)
    return expect(
        abs(one.value - other.value) <= TIME_BASE_TOLERANCE * one.value + 3 * math.hypot(one.sigma, other.sigma),
        f"the homer sweeps {other.value:.4f} times a second, and {one.value:.4f} by the analyzer",
        "its times are wrong, unless the sample rate has a problem too; report this with instruments.log",
    )


def _photodiode(bench: Bench) -> str:
    bench.beacon.activate()
    try:
        (peak,) = _both("light.peak_cd", light.capture_light(bench))
    except BeaconSilentError as error:
        raise CheckFailedError("the photodiode shows no flashes; check its aim, its cable and the light") from error
    return f"it shows flashes of {peak.value:.3g} cd at their peak"


def burst_times(record: detectors.Record, starts: Sequence[Estimate]) -> str:
    """When the analyzer saw each 406 MHz burst, against the detector's record."""
    expect(bool(record.spans["satellite"]), "the oscilloscope shows no 406 MHz burst", "check its detector and cable")
    within = [start for start in starts if start.value < record.start_s + record.duration_s]
    if not within:
        raise NotTestedError("the analyzer timed no burst during the oscilloscope's record.")
    seen_s = np.array([record.start_s + start_s for start_s, _ in record.spans["satellite"]])
    lates = [Estimate(float(min(start.value - seen_s, key=abs)), start.sigma) for start in within]
    worst = max(lates, key=lambda late: abs(late.value))
    return expect(
        abs(worst.value) <= BURST_TIME_TOLERANCE_S + 2 * worst.sigma,
        f"the analyzer times a burst {1000 * worst.value:+.0f} ms against a record of {record.duration_s:.0f} s",
        "the analyzer shows its trigger late, or the oscilloscope's times are wrong; report this with instruments.log",
    )
