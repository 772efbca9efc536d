"""What a unit's documents say of its batch: its position, and how closely the analyzer attended it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from limits.judging import worst
from limits.model import Verdict
from reports.conformance import Assessment
from reports.model import Reading
from reports.numbers import format_duration, format_share, is_number
from reports.record import Run

OBSERVED_SHARE = "batch.observed_share"
LONGEST_UNHEARD = "batch.longest_unheard_s"


@dataclass(frozen=True)
class Place:
    """Where a unit stood in the batch of one run."""

    run: str
    position: int
    """Counted from 1."""
    port: int
    serials: tuple[str, ...]
    """Of all the batch's units, in the order of their positions."""


@dataclass(frozen=True)
class Figure:
    """The worst reading of one of the two figures of a batch, and the laboratory's bound on it."""

    value: float | None
    """None without a reading, and also if any reading has no value, since that one may have been the worst."""
    verdict: Verdict
    bound: float | None
    text: str
    bound_text: str


@dataclass(frozen=True)
class BatchFacts:
    places: tuple[Place, ...]
    """One for each run that was part of a batch, oldest first."""
    visited_in_turn: bool
    """Whether any test recorded the figures."""
    cut_short: bool
    """Whether a test did not reach its end, and so may have visited in turn without recording them."""
    least_share: Figure
    longest_unheard: Figure


def place_of(run: Run) -> Place | None:
    """A run's place in its batch; None for a beacon that was tested alone."""
    stored = run.header.setup.get("batch")
    if not stored:
        return None
    return Place(run.header.run_id, stored["position"], stored["port"], tuple(stored["serials"]))


def batch_facts(assessment: Assessment) -> BatchFacts | None:
    """The facts over every attempt of every run; None if no run was part of a batch."""
    places = tuple(place for run in assessment.runs if (place := place_of(run)))
    if not places:
        return None
    shares = [entry.reading for entry in assessment.entries if entry.reading.id == OBSERVED_SHARE]
    unheard = [entry.reading for entry in assessment.entries if entry.reading.id == LONGEST_UNHEARD]
    lows = [limit.low for limit in assessment.limits.applying(OBSERVED_SHARE, {}) if limit.low is not None]
    highs = [limit.high for limit in assessment.limits.applying(LONGEST_UNHEARD, {}) if limit.high is not None]
    attempts = [attempt for run in assessment.runs if place_of(run) for attempt in run.attempts]
    return BatchFacts(
        places=places,
        visited_in_turn=bool(shares or unheard),
        cut_short=any(attempt.state not in ("finished", "not-tested") for attempt in attempts),
        least_share=_figure(shares, min, max(lows, default=None), format_share),
        longest_unheard=_figure(unheard, max, min(highs, default=None), _time_text),
    )


def _figure(
    readings: Sequence[Reading],
    worst_of: Callable[[list[float]], float],
    bound: float | None,
    spell: Callable[[float], str],
) -> Figure:
    values = [float(each.value) for each in readings if each.value is not None and is_number(each.value)]
    value = worst_of(values) if values and len(values) == len(readings) else None
    return Figure(
        value=value,
        verdict=worst((each.verdict for each in readings), default="not-tested"),
        bound=bound,
        text="unknown" if value is None else spell(value),
        bound_text="" if bound is None else spell(bound),
    )


def _time_text(duration_s: float) -> str:
    """A time rounded up to the second, so that one beyond its bound never prints as the bound."""
    minutes, seconds = divmod(math.ceil(duration_s), 60)
    if minutes < 2:
        return f"{60 * minutes + seconds} s"
    whole_minutes = format_duration(60 * minutes)
    return f"{whole_minutes} {seconds} s" if seconds else whole_minutes.removesuffix(" 00 min")
