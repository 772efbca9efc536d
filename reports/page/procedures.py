"""Each attempt at a procedure: its method, times, plots, and the readings that no clause shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from reports import wording
from reports.conformance import Assessment, Entry
from reports.drawing import Picture, draw, draw_history
from reports.model import Attempt
from reports.names import plain_name
from reports.numbers import is_number
from reports.page import observed
from reports.page.calculations import in_tables
from reports.page.histories import History, panels, read_histories
from reports.record import Run
from reports.rows import Row, judged, worst_rows

_PICTURES_BYTES = 5_000_000
"""Leaves room for text and photographs in a file of 10 MB."""
_BURSTS = ("soak.bursts_expected", "soak.bursts_seen", "soak.bursts_analysed")
_LISTED_VALUES = 3


@dataclass(frozen=True)
class Noted:
    """Readings of one quantity that has no limit."""

    title: str
    values: str
    count: int
    estimate: bool
    note: str


@dataclass(frozen=True)
class ProcedureView:
    run: Run
    attempt: Attempt
    anchor: str
    started: datetime
    duration_s: float
    readings: int
    failing: int
    superseded: bool
    inspection: bool
    bursts: tuple[int, ...] | None
    """Expected, seen and analysed."""
    noted: list[Noted]
    uncited: list[Row]
    """Judged, but part of no clause."""
    pictures: list[Picture]
    left_out: int
    """Plots for which the file has no room."""


def utc_at(run: Run, time_s: float) -> datetime:
    return run.header.started + timedelta(seconds=time_s)


def procedure_views(assessment: Assessment, cited: dict[int, list[str]]) -> list[ProcedureView]:
    inspections = {clause.procedures[-1] for clause in assessment.limits.clauses if clause.inspection}
    by_attempt: dict[int, list[Entry]] = {}
    for entry in assessment.entries:
        by_attempt.setdefault(id(entry.attempt), []).append(entry)
    views, room = [], _PICTURES_BYTES
    for place, run in enumerate(assessment.runs, 1):
        histories = read_histories(run)
        for attempt in run.attempts:
            entries, history = by_attempt.get(id(attempt), []), histories.get(attempt.number, {})
            pictures, drawing = [], _pictures(run, attempt, history, entries)
            while room > 0 and (picture := next(drawing, None)):
                pictures.append(picture)
                room -= len(picture.uri)
            planned = sum(plot.attempt == attempt.number for plot in run.plots) + bool(history)
            end_s = run.progress.time_s if attempt.end_s is None else attempt.end_s
            view = ProcedureView(
                run=run,
                attempt=attempt,
                anchor=f"procedure-{place}-{attempt.number}",
                started=utc_at(run, attempt.start_s),
                duration_s=max(end_s - attempt.start_s, 0.0),
                readings=len(entries),
                failing=sum(entry.reading.verdict == "fail" for entry in entries),
                superseded=any(entry.superseded for entry in entries),
                inspection=attempt.procedure in inspections,
                bursts=_bursts(entries),
                noted=list(_noted(entries, assessment)),
                uncited=worst_rows(judged(each for each in entries if each.index not in cited), assessment.limits),
                pictures=pictures,
                left_out=planned - len(pictures) if room <= 0 else 0,
            )
            views.append(view)
    return views


def _pictures(run: Run, attempt: Attempt, history: History, entries: Sequence[Entry]) -> Iterator[Picture]:
    if found := panels(run, attempt, history, entries):
        title = f"History of {plain_name(attempt.procedure)}"
        yield draw_history(f"{title}; dashed lines are limits" if any(each.levels for each in found) else title, found)
    plots = [plot for plot in run.plots if plot.attempt == attempt.number]
    yield from map(draw, sorted(plots, key=lambda plot: plot.kind != "timeline"))


def _bursts(entries: Sequence[Entry]) -> tuple[int, ...] | None:
    counts = [[int(each.reading.value or 0) for each in entries if each.reading.id == name] for name in _BURSTS]
    return tuple(map(sum, counts)) if any(counts) else None


def _noted(entries: Sequence[Entry], assessment: Assessment) -> Iterator[Noted]:
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        reading = entry.reading
        if (
            not reading.judgements
            and reading.id not in (*_BURSTS, observed.OPERATING, observed.SHARE, observed.LONGEST)
            and reading.origin != "attested"
            and not in_tables(entry)
        ):
            telling = {name: value for name, value in reading.conditions.items() if name in ("carrier_mhz", "method")}
            groups.setdefault((reading.id, wording.conditions_text(telling)), []).append(entry)
    for (name, variant), group in groups.items():
        readings = [entry.reading for entry in group]
        texts = list(dict.fromkeys(map(wording.value_text, readings)))
        numeric = sorted((each for each in readings if is_number(each.value)), key=lambda each: float(each.value or 0))
        values = "; ".join([*texts[:_LISTED_VALUES], "…"] if len(texts) > _LISTED_VALUES else texts)
        if len(texts) > _LISTED_VALUES and numeric:
            values = f"{wording.value_text(numeric[0])} to {wording.value_text(numeric[-1])}"
        yield Noted(
            title=wording.with_remark(wording.title_of(name, assessment.limits), variant),
            values=values,
            count=len(group),
            estimate=any(each.origin == "estimate" for each in readings),
            note=readings[0].note if len({each.note for each in readings}) == 1 else "",
        )
