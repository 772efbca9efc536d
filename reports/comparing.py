"""Margins across nights or units, and their drift toward a limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from limits.errors import InputError
from reports import drawing, wording
from reports.completeness import not_whole
from reports.conformance import Assessment, assess
from reports.documents import outside_runs, read_intact
from reports.files import DOCUMENTS, REPORT, path_from, write_whole
from reports.joining import oldest_first
from reports.numbers import difference_unit, format_size, scale_for
from reports.rows import Row, judged, series, worst_rows
from reports.templating import render

COVERAGE_FACTOR = 2.0
LEAST_SHARE = 0.05
"""Of the margin at the start: a smaller loss is no drift, however certain it is."""
RULE = (
    "A straight line is fitted to each run's least margin, in the order of the runs. A margin drifts toward its limit "
    "when the line falls, from the first run to the last, by more than the expanded uncertainty of that fall (k = 2) "
    f"and by more than {100 * LEAST_SHARE:g} % of the first margin. The uncertainty of each point is the readings' own "
    "or their scatter about the line, whichever is larger."
)
_LEAST_PLOTS, _MOST_PLOTS, _MOST_LINES, _MOST_COLUMNS = 8, 40, 8, 4


@dataclass(frozen=True)
class Trend:
    """One limit's least margin in each run that has one, by the run's number from 1."""

    rows: dict[int, Row]
    change: float
    uncertainty: float

    @property
    def latest(self) -> Row:
        return self.rows[max(self.rows)]

    @property
    def title(self) -> str:
        return wording.with_remark(self.latest.title, self.latest.variant)

    @property
    def unit(self) -> str:
        return self.latest.reading.shown_unit

    @property
    def drifts(self) -> bool:
        return -self.change > max(self.uncertainty, LEAST_SHARE * abs(_margin(self.rows[min(self.rows)])))

    @property
    def fails(self) -> bool:
        return any(row.verdict == "fail" for row in self.rows.values())

    @property
    def change_text(self) -> str:
        change = format_size(self.change, self.unit, 2)
        return f"{'+' * (self.change > 0)}{change} ± {format_size(self.uncertainty, self.unit, 2)}"


@dataclass(frozen=True)
class Comparison:
    assessments: list[Assessment]
    trends: list[Trend]
    """Drifting ones first, then failing ones, then the thinnest."""


def fitted_change(places: Sequence[int], margins: Sequence[float], expanded: Sequence[float]) -> tuple[float, float]:
    """How far a least-squares line moves from the first place to the last, and the expanded uncertainty of that."""
    x, y = np.array(places) - np.mean(places), np.array(margins) - margins[0]
    weights = x / (x @ x)
    slope = float(weights @ y)
    scatter = math.sqrt(np.sum((y - y.mean() - slope * x) ** 2) / (len(x) - 2)) if len(x) > 2 else 0.0
    sigmas = np.maximum(np.array(expanded) / COVERAGE_FACTOR, scatter)
    span = places[-1] - places[0]
    return slope * span, COVERAGE_FACTOR * float(np.linalg.norm(weights * sigmas)) * span


def compare(folders: Sequence[Path]) -> Comparison:
    if len(folders) < 2:
        raise InputError("compare needs at least two runs")
    assessments = [assess([run]) for run in oldest_first([read_intact(folder) for folder in folders])]
    found: dict[tuple[object, ...], dict[int, Row]] = {}
    for place, assessment in enumerate(assessments, 1):
        telling = (pair for pair in judged(assessment.entries) if not pair[0].reading.withheld)
        for row in worst_rows(telling, assessment.limits):
            if row.has_margin:
                # Margins to different bounds are not the same thing, whatever the limit is called.
                key = *series(row.entry, row.judgement)[1:], row.reading.id, wording.limit_text(row.limit, row.limits)
                found.setdefault(key, {}).setdefault(place, row)
    trends = [_trend(rows) for rows in found.values() if len(rows) > 1]
    if not trends:
        raise InputError("these runs have no numeric limit in common, so there is nothing to compare")
    return Comparison(assessments, sorted(trends, key=lambda t: (not t.drifts, not t.fails, t.latest.reserve)))


def summary_lines(comparison: Comparison) -> list[str]:
    drifting = [trend for trend in comparison.trends if trend.drifts]
    lines = []
    for place, assessment in enumerate(comparison.assessments, 1):
        header = assessment.runs[0].header
        about = f"{header.item.model} {header.item.serial}{', SIMULATED' * header.simulated}"
        lines.append(f"{place}. {header.run_id} ({about}): {wording.status_words(assessment.verdict)}")
        if assessment.runs[0].lacks:
            lines.append(not_whole(assessment.runs[0]))
    lines.append(f"{wording.counted(len(comparison.trends), 'margin')} compared, {len(drifting) or 'none'} drifting.")
    for trend in drifting[:_MOST_LINES]:
        first, last = trend.rows[min(trend.rows)], trend.latest
        lines.append(f"Drift toward the limit: {trend.title}, margin {first.margin} to {last.margin} ({last.bounds}).")
    return [wording.printable(line) for line in lines]


def write_page(comparison: Comparison, output: Path | None) -> Path:
    """Write the page, by default beside the latest run."""
    runs = [assessment.runs[0] for assessment in comparison.assessments]
    path = outside_runs(output or runs[-1].folder.resolve().with_name("compare.html"))
    if path.name in DOCUMENTS and path.exists():
        raise InputError(f"--output {path}: that is a report, which must stay; name another file")
    places = list(range(1, len(runs) + 1))
    marked = sum(trend.drifts or trend.fails for trend in comparison.trends)
    page = render(
        "compare.html",
        comparison=comparison,
        simulated=any(run.header.simulated for run in runs),
        reports=[path_from(path.parent, run.folder / REPORT) for run in runs],
        places=places if len(places) <= _MOST_COLUMNS else places[:1] + places[1 - _MOST_COLUMNS :],
        pictures=[
            _picture(trend, len(runs)) for trend in comparison.trends[: min(max(marked, _LEAST_PLOTS), _MOST_PLOTS)]
        ],
        rule=RULE,
        not_whole=[not_whole(run) for run in runs if run.lacks],
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, page.encode())
    return path


def _margin(row: Row) -> float:
    return row.judgement.margin or 0.0


def _trend(rows: dict[int, Row]) -> Trend:
    uncertainties = [row.reading.uncertainty or 0.0 for row in rows.values()]
    return Trend(rows, *fitted_change(list(rows), [_margin(row) for row in rows.values()], uncertainties))


def _picture(trend: Trend, runs: int) -> drawing.Picture:
    margins = np.array([_margin(row) for row in trend.rows.values()])
    scale = scale_for(difference_unit(trend.unit), np.abs(margins).max())
    spreads = np.array([row.reading.uncertainty or 0.0 for row in trend.rows.values()])
    with drawing.figure(drawing.HALF_IN, 1.7) as drawn:
        axes = drawn.add_axes((0.16, 0.22, 0.81, 0.74))
        marks = {"color": drawing.INK, "marker": "v" if trend.drifts else "o", "markersize": 4, "capsize": 2}
        axes.errorbar(list(trend.rows), margins / scale.factor, spreads / scale.factor, **marks)  # type: ignore[arg-type]
        axes.axhline(0, **drawing.LIMIT_STYLE)
        axes.set(xlim=(0.6, runs + 0.4), xlabel="Run", ylabel=drawing.axis_label("Margin", scale))
        axes.margins(y=0.12)
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
        return drawing.Picture(
            f"{trend.title}: drifts toward the limit" if trend.drifts else trend.title, drawing.as_uri(drawn)
        )
