"""The flashing light, from a calibrated photodiode on the oscilloscope."""

import math
from dataclasses import replace

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.results import ids
from bench.results.methods import LightFlashes
from bench.results.observation import Observation
from bench.signals.findings import Estimate, UnusableCaptureError, Value

RECORD_S, POINTS = 10.0, 1_000_000
_POINTS_A_FLASH = 400
_SAME = 0.005
"""A tenth of what a photodiode's calibration is good to."""


def capture_light(bench: Bench) -> Observation:
    """One record of several flashes."""
    bench.oscilloscope.require(["light"])
    scope = bench.setup.bench.instruments.oscilloscope
    if scope is None or scope.candela_per_volt is None:
        raise NotTestedError("the photodiode has no calibration; give candela_per_volt in the bench file.")
    record = bench.oscilloscope.record(["light"], RECORD_S, POINTS)["light"]
    observation = _thinned(bench.observe(record, LightFlashes(candela_per_volt=scope.candela_per_volt), "light"))
    observation.measurement_ids = ids.LIGHT
    return observation


def _thinned(whole: Observation) -> Observation:
    """A record is fast enough for a xenon tube. Of a longer flash, fewer points are kept if they read the same."""
    record, flash_s = whole.capture, whole.findings.values.get("light.flash_s")
    every = int(flash_s.value * record.rate_hz / _POINTS_A_FLASH) if isinstance(flash_s, Estimate) else 1
    if every < 2:
        return whole
    fewer = replace(record, samples=record.samples[::every].copy(), rate_hz=record.rate_hz / every)
    try:
        findings = whole.analysis.of(fewer)
    except UnusableCaptureError:
        return whole
    same = all(_agree(value, findings.values.get(name)) for name, value in whole.findings.values.items())
    return replace(whole, capture=fewer, findings=findings) if same else whole


def _agree(one: Value, other: Value | None) -> bool:
    return (
        isinstance(one, Estimate)
        and isinstance(other, Estimate)
        and math.isclose(one.value, other.value, rel_tol=_SAME)
    )
