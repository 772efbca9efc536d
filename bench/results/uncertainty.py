"""GUM budgets: the estimator's own scatter together with what the instruments and the path add."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from bench.setup.bench_file import AnalyzerEntry, BenchFile, ChamberEntry, PathEntry, ScopeEntry
from bench.signals.findings import Estimate
from limits.model import BudgetKind, Conditions
from reports.model import Contribution

COVERAGE_FACTOR = 2.0
ESTIMATOR = "Estimator"
Distribution = Literal["normal", "rectangular", "u-shaped"]
_DIVISORS = {"normal": COVERAGE_FACTOR, "rectangular": math.sqrt(3), "u-shaped": math.sqrt(2)}
"""From a width to a standard uncertainty: GUM 4.3.3 and 4.3.7, and the arcsine distribution."""
_SLOPE_PER_MIN = math.sqrt(2) / 7.5
"""From an Allan deviation to a slope: the halves of 18 bursts lie 7.5 min apart, and differ by √2 times it."""


class Term(NamedTuple):
    """One source of uncertainty, in the reading's unit."""

    source: str
    distribution: Distribution
    width: float
    """The half-width or, when normal, the expanded uncertainty."""


def budget(estimate: Estimate, terms: Iterable[Term]) -> tuple[Contribution, ...]:
    """The lines of a budget: the estimator's own, then each term that is not zero."""
    lines = [Contribution(source=ESTIMATOR, distribution="normal", standard_uncertainty=estimate.sigma)]
    lines += [
        Contribution(source=source, distribution=shape, standard_uncertainty=abs(width) / _DIVISORS[shape])
        for source, shape, width in terms
        if width
    ]
    return tuple(lines)


def expanded(lines: Iterable[Contribution]) -> float:
    """The expanded uncertainty of a budget whose sources are independent."""
    return COVERAGE_FACTOR * math.hypot(*(line.standard_uncertainty for line in lines))


def bench_terms(value: float, kind: BudgetKind, conditions: Conditions, bench: BenchFile) -> Iterator[Term]:
    """What the instruments and the path add to a value of this kind."""
    analyzer = bench.instruments.analyzer or AnalyzerEntry()
    scope = bench.instruments.oscilloscope or ScopeEntry()
    on_scope = kind == "scope-time" or conditions.get("method") == "oscilloscope"
    radiated = bench.paths.radiated if conditions.get("path") == "radiated" else None
    if radiated and kind in ("level", "level-ratio"):
        # A ratio is between two directions or polarizations, each with an error of its own.
        yield Term("Site imperfection", "rectangular", radiated.site_db * math.sqrt(1 if kind == "level" else 2))
    if kind in ("time", "scope-time") and on_scope:
        yield Term("Oscilloscope time base", "rectangular", value * scope.time_accuracy)
    elif kind in ("time", "carrier"):
        yield Term("Analyzer frequency reference", "rectangular", value * analyzer.reference_accuracy)
    elif kind == "stability":
        yield Term("Analyzer reference stability", "normal", COVERAGE_FACTOR * analyzer.stability)
    elif kind == "stability-slope":
        yield Term("Analyzer reference stability", "normal", COVERAGE_FACTOR * analyzer.stability * _SLOPE_PER_MIN)
    elif kind == "level":
        path: PathEntry = radiated or bench.paths.from_chamber
        yield Term("Analyzer amplitude accuracy", "rectangular", analyzer.level_accuracy_db)
        yield Term("Antenna, range and cable" if radiated else "Attenuator and cable", "normal", path.uncertainty_db)
        yield Term("Mismatch", "u-shaped", path.mismatch_db)
    elif kind == "level-ratio":
        yield Term("Analyzer linearity", "rectangular", analyzer.linearity_db)
    elif kind == "depth":
        # m = (1 − r)/(1 + r) for a trough-to-peak ratio r, so dm = (1 − m²)/2 × dr/r.
        per_db = (1 - min(value, 1.0) ** 2) / 2 * math.log(10) / 20
        source, linearity_db = ("Detector", scope.linearity_db) if on_scope else ("Analyzer", analyzer.linearity_db)
        yield Term(f"{source} linearity", "rectangular", per_db * linearity_db)
    elif kind == "temperature" and bench.instruments.thermometer and bench.instruments.probes.air:
        yield Term("Thermometer and probe", "rectangular", bench.instruments.thermometer.accuracy_c)
    elif kind == "temperature":
        yield Term("Chamber sensor", "rectangular", (bench.instruments.chamber or ChamberEntry()).accuracy_c)
    elif kind == "light":
        yield Term("Photodiode calibration", "normal", value * scope.light_uncertainty)
    elif kind == "position" and bench.gnss:
        yield Term("True position", "normal", bench.gnss.uncertainty_m)
