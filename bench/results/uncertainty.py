"""GUM budgets: the estimator's own scatter together with what the instruments and the path add."""

import math
from collections.abc import Iterator
from typing import Literal

from GTC import type_b, uncertainty, ureal

from bench.setup.bench_file import AnalyzerEntry, BenchFile, ChamberEntry, PathEntry, ScopeEntry
from bench.signals.findings import Estimate
from limits.model import BudgetKind, Conditions
from reports.model import Contribution

COVERAGE_FACTOR = 2.0
Distribution = Literal["normal", "rectangular", "u-shaped"]
_DIVIDED = {
    "normal": lambda expanded: expanded / COVERAGE_FACTOR,
    "rectangular": type_b.uniform,
    "u-shaped": type_b.arcsine,
}


def budget(
    estimate: Estimate, kind: BudgetKind, conditions: Conditions, bench: BenchFile | None
) -> tuple[float, tuple[Contribution, ...]]:
    """The expanded uncertainty and its lines. Without a bench, as for a recording, the estimator's is the only one."""
    lines = [Contribution(source="Estimator", distribution="normal", standard_uncertainty=estimate.sigma)]
    if bench is not None:
        lines += [
            Contribution(source=source, distribution=shape, standard_uncertainty=_DIVIDED[shape](abs(width)))
            for source, shape, width in _bench_terms(estimate.value, kind, conditions, bench)
            if width
        ]
    total = sum((ureal(0.0, line.standard_uncertainty) for line in lines), start=ureal(0.0, 0.0))
    return COVERAGE_FACTOR * float(uncertainty(total)), tuple(lines)


def _bench_terms(
    value: float, kind: BudgetKind, conditions: Conditions, bench: BenchFile
) -> Iterator[tuple[str, Distribution, float]]:
    """Each term as its half-width or, when normal, its expanded uncertainty, in the reading's unit."""
    analyzer = bench.instruments.analyzer or AnalyzerEntry()
    scope = bench.instruments.oscilloscope or ScopeEntry()
    on_scope = kind == "scope-time" or conditions.get("method") == "oscilloscope"
    if kind in ("time", "scope-time") and on_scope:
        yield "Oscilloscope time base", "rectangular", value * scope.time_accuracy
    elif kind in ("time", "carrier"):
        yield "Analyzer frequency reference", "rectangular", value * analyzer.reference_accuracy
    elif kind == "level":
        radiated = conditions.get("path") == "radiated"
        path: PathEntry = bench.paths.radiated if radiated and bench.paths.radiated else bench.paths.conducted
        yield "Analyzer amplitude accuracy", "rectangular", analyzer.level_accuracy_db
        yield "Antenna, range and cable" if radiated else "Attenuator and cable", "normal", path.uncertainty_db
        yield "Mismatch", "u-shaped", path.mismatch_db
    elif kind == "level-ratio":
        yield "Analyzer linearity", "rectangular", analyzer.linearity_db
    elif kind == "depth":
        # m = (1 − r)/(1 + r) for a trough-to-peak ratio r, so dm = (1 − m²)/2 × dr/r.
        per_db = (1 - min(value, 1.0) ** 2) / 2 * math.log(10) / 20
        source, linearity_db = ("Detector", scope.linearity_db) if on_scope else ("Analyzer", analyzer.linearity_db)
        yield f"{source} linearity", "rectangular", per_db * linearity_db
    elif kind == "temperature":
        yield "Chamber sensor", "rectangular", (bench.instruments.chamber or ChamberEntry()).accuracy_c
    elif kind == "light":
        yield "Photodiode calibration", "normal", value * scope.light_uncertainty
    elif kind == "position" and bench.gnss:
        yield "True position", "normal", bench.gnss.uncertainty_m
