"""The carrier after five years, from the gradient test and the oscillator's declared data."""

import math
from collections.abc import Iterator, Sequence

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.results.entry import Entry
from bench.results.needs import Needs
from bench.results.uncertainty import COVERAGE_FACTOR
from bench.setup.oscillator import Oscillator
from bench.signals.findings import Estimate
from reports.model import Reading

AGEING_NEEDS = Needs(("406.frequency_hz", "406.residual", "406.slope_per_min"), procedure="gradient")
_PARTS_PER_BILLION = 1e9


def work_out_ageing(bench: Bench) -> None:
    """Record the carrier and its stability after five years, from this run's finished gradient test."""
    declared = bench.setup.beacon.satellite
    assert declared is not None
    if declared.oscillator is None:
        raise NotTestedError("the oscillator's data are not declared; add satellite.oscillator.")
    if not (needed := bench.earlier(AGEING_NEEDS)):
        raise NotTestedError("it follows from the gradient test, which this run has not finished.")
    readings = [each for each in needed if each.value is not None]
    entries = list(frequency_after_ageing(readings, declared.frequency_hz, declared.oscillator))
    if "tcxo" in declared.traits():
        allowances = bench.number("ageing.residual"), bench.number("ageing.slope_per_min")
        entries += stability_after_ageing(readings, declared.oscillator, *allowances)
    for entry in entries:
        bench.add(entry)


def frequency_after_ageing(readings: Sequence[Reading], channel_hz: float, oscillator: Oscillator) -> Iterator[Entry]:
    """The lowest and the highest carrier, each moved outwards by the declared ageing."""
    drift_hz = oscillator.ageing * channel_hz
    for sign in (-1, 1):
        if worst := _furthest(readings, "406.frequency_hz", sign):
            offset_hz = _number(worst) - channel_hz
            note = f"{offset_hz:+.0f} Hz measured, and {sign * drift_hz:+.0f} Hz of ageing.".replace("-", "−")
            yield _entry("ageing.offset_hz", offset_hz + sign * drift_hz, worst, note)


def stability_after_ageing(
    readings: Sequence[Reading], oscillator: Oscillator, residual_allowance: float, slope_allowance: float
) -> Iterator[Entry]:
    """The fast track of C/S IP (TCXO): the worst measured value and the oscillator's figures, added in quadrature."""
    assert oscillator.residual_limit is not None
    if worst := _furthest(readings, "406.residual", 1):
        terms = _number(worst), oscillator.residual_limit
        note = f"{_in_quadrature(terms, residual_allowance)}: measured, the model's limit, and ageing."
        yield _entry("ageing.residual", math.hypot(*terms) + residual_allowance, worst, note)
    for temperature, slopes in (("steady", oscillator.steady), ("changing", oscillator.changing)):
        assert slopes is not None
        under = [each for each in readings if each.conditions.get("temperature") == temperature]
        for sign, own in ((1, slopes.lowest_per_min), (-1, slopes.highest_per_min)):
            if worst := _furthest(under, "406.slope_per_min", sign):
                parts = _number(worst), own, slopes.limit_per_min
                note = f"{_in_quadrature(parts, slope_allowance)}: measured, this unit, the model's limit, and ageing."
                value = sign * (math.hypot(*parts) + slope_allowance)
                yield _entry("ageing.slope_per_min", value, worst, note).under(temperature=temperature)


def _number(reading: Reading) -> float:
    return float(reading.value or 0.0)


def _furthest(readings: Sequence[Reading], measurement_id: str, sign: int) -> Reading | None:
    return max(
        (each for each in readings if each.id == measurement_id), key=lambda each: sign * _number(each), default=None
    )


def _entry(measurement_id: str, value: float, source: Reading, note: str) -> Entry:
    """The measured value's uncertainty is passed on whole. A doubtful measurement gives a doubtful result."""
    return Entry(
        measurement_id,
        Estimate(value, (source.uncertainty or 0.0) / COVERAGE_FACTOR),
        note=note,
        evidence=source.evidence,
        withheld=None if source.verdict in ("pass", "fail") else "inconclusive",
    )


def _in_quadrature(terms: Sequence[float], allowance: float) -> str:
    squares = " + ".join(f"{abs(each) * _PARTS_PER_BILLION:.2f}²" for each in terms)
    return f"√({squares}) + {allowance * _PARTS_PER_BILLION:g} ppb"
