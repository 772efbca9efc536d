"""Readings, limits and assessments in words, for the terminal, for pytest and for the report."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape

from limits.judging import SEVERITY, Judgement
from limits.model import SET_VOLTAGE, Conditions, Limit, LimitSet, Scalar, as_text
from reports.conformance import Assessment, ClauseResult, Entry
from reports.model import Reading
from reports.names import plain_value
from reports.numbers import format_bounds, format_size, format_value, is_number

__all__ = ["describe", "format_value", "readings_table", "summary_lines"]

_REFERENCES = ("nominal_hz", "nominal_s", "nominal_dbm", "power_declared", "declared", "decoded")
"""Conditions that show in the limit, and so need not be said again."""
_CONDITION_UNITS = {unit.lower().lstrip("°"): unit for unit in ("°C", "V", "MHz", "kHz", "Hz", "s", "h", "m", "dB")}
_CONDITION_WORDS = {
    "temperature_c": "{}",
    "setpoint_c": "set to {}",
    "supply_v": "{}",
    "carrier_mhz": "{}",
    "power": "on {}",
    "path": "{}",
    "method": "{} method",
    "load": "{} load",
    "temperature": "{} temperature",
    "signal": "{} signal",
    "extreme": "extreme conditions",
    "n": "N = {}",
}
_USUAL = {"load": "matched", "signal": "homing", "extreme": "no"}
_SUMMARY_FAILURES, _SUMMARY_NAMES, _SUMMARY_OBSTACLES = 5, 6, 2


def status_words(status: str) -> str:
    return status.replace("-", " ")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def with_remark(text: str, remark: str) -> str:
    """The text, and after it in brackets the remark, if there is one."""
    return f"{text} ({remark})" if remark else text


def first_lines(lines: Sequence[str], most: int) -> list[str]:
    """No more than so many lines, and then how many were left out."""
    return [*lines[:most], f"and {len(lines) - most} more"] if len(lines) > most else list(lines)


def some_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def printable(text: str) -> str:
    """One line with no control characters, so that nobody's text can steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def title_of(measurement_id: str, limits: LimitSet) -> str:
    quantity = limits.quantities.get(measurement_id)
    return quantity.title if quantity else measurement_id


def limit_named(limit_id: str, limits: LimitSet) -> Limit:
    return next(limit for limit in limits.limits if limit.id == limit_id)


def deciding(reading: Reading) -> Judgement | None:
    """The judgement with the worst verdict and, of those, the least margin."""
    return min(reading.judgements, key=badness, default=None)


def badness(judgement: Judgement) -> tuple[int, float]:
    """A sort key that puts the worst first."""
    return SEVERITY.index(judgement.verdict), math.inf if judgement.margin is None else judgement.margin


def value_text(reading: Reading) -> str:
    bounds = [bound for each in reading.judgements for bound in (each.low, each.high) if bound is not None]
    text = plain_value(format_value(reading.value, reading.shown_unit, reading.uncertainty, bounds=bounds))
    return f"at least {text}" if reading.at_least and reading.value is not None else text


def limit_text(limit: Limit, limits: LimitSet, judgement: Judgement | None = None, value: Scalar | None = None) -> str:
    """A limit as it stood for one reading or, without a judgement, in general."""
    quantity = limits.quantities[limit.measurement]
    unit = "%" if quantity.per_cent else quantity.unit
    low, high = (judgement.low, judgement.high) if judgement else (limit.low, limit.high)
    near = float(value) if value is not None and is_number(value) else None
    if limit.same_as:
        differs = judgement and judgement.expected and judgement.verdict != "pass"
        return f"{judgement.expected[0]}, as {limit.same_as}" if judgement and differs else f"as {limit.same_as}"
    if limit.one_of:
        return " or ".join(map(plain_value, limit.one_of))
    if limit.about:
        if low is None or high is None:
            ratio = limit.within_ratio or 0.0
            reach = f"{ratio * 1e6:g} ppm" if ratio < 1e-3 else f"{ratio * 100:g} %"
            return f"nominal ± {reach if limit.within is None else format_size(limit.within, unit, 6)}"
        return f"{format_bounds([(low + high) / 2], unit)[0]} ± {format_size((high - low) / 2, unit, 6)}"
    if low is not None and high is not None and limit.low_inclusive and limit.high_inclusive:
        return " to ".join(format_bounds([low, high], unit, near))
    sides = (("≥" if limit.low_inclusive else ">", low), ("≤" if limit.high_inclusive else "<", high))
    return " and ".join(f"{sign} {format_bounds([at], unit, near)[0]}" for sign, at in sides if at is not None)


def margin_text(reading: Reading, judgement: Judgement | None) -> str:
    """Signed, and empty where a margin says nothing."""
    if judgement is None or judgement.margin is None or reading.withheld in ("error", "not-tested"):
        return ""
    if reading.at_least and judgement.margin >= 0:
        return ""
    size = format_size(judgement.margin, reading.shown_unit, uncertainty=reading.uncertainty)
    return f"+{size}" if judgement.margin > 0 else size


def conditions_text(conditions: Conditions) -> str:
    """The conditions that a reader needs. What was set gives way to what was read back."""
    unsaid = {*_REFERENCES, SET_VOLTAGE, *(["setpoint_c"] if "temperature_c" in conditions else [])}
    said = {name: value for name, value in conditions.items() if name not in unsaid and value is not False}
    return ", ".join(_condition(name, value) for name, value in said.items() if _USUAL.get(name) != value)


def _condition(name: str, value: Scalar) -> str:
    stem, _, suffix = name.rpartition("_")
    text = as_text(value)
    if is_number(value):
        text = (f"{round(float(value), 1) + 0.0:.1f}" if suffix == "c" else f"{value:.9g}").replace("-", "−")
    if stem and (suffix in _CONDITION_UNITS or suffix == "deg"):
        text += "°" if suffix == "deg" else f" {_CONDITION_UNITS[suffix]}"
    else:
        stem = name
    return _CONDITION_WORDS[name].format(text) if name in _CONDITION_WORDS else f"{stem.replace('_', ' ')} {text}"


def remarks(reading: Reading, judgement: Judgement | None) -> str:
    return " ".join(filter(None, (judgement.remark if judgement else "", reading.note)))


def describe(reading: Reading, limits: LimitSet) -> str:
    """One sentence with value, limit, margin and conditions, and then any remarks."""
    judgement = deciding(reading)
    conditions = conditions_text(reading.conditions)
    text = f"{with_remark(title_of(reading.id, limits), conditions)}: {value_text(reading)}"
    if judgement:
        limit = limit_text(limit_named(judgement.limit, limits), limits, judgement, reading.value)
        if margin := margin_text(reading, judgement):
            text += f", {_standing_to(reading, judgement, margin)}; the limit is {limit}"
        else:
            text += f"; the limit is {limit}" if judgement.margin is not None else f"; it must be {limit}"
    return printable(f"{text}. {remarks(reading, judgement)}".strip())


def _standing_to(reading: Reading, judgement: Judgement, margin: str) -> str:
    if not judgement.margin:
        return "with no margin"
    if judgement.margin > 0:
        return f"with {margin[1:]} to spare"
    below = judgement.low is not None and float(reading.value or 0.0) < judgement.low
    return f"which is {margin[1:]} too {'low' if below else 'high'}"


def readings_table(readings: Iterable[Reading], limits: LimitSet) -> str:
    """An HTML table in which all text is escaped, since pytest-html escapes none of its extras."""

    def row(tag: str, cells: Iterable[str]) -> str:
        style = "padding:2px 8px;text-align:left;border-bottom:1px solid #ddd"
        return "<tr>" + "".join(f'<{tag} style="{style}">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    def cells(reading: Reading) -> tuple[str, ...]:
        judgement = deciding(reading)
        limit = judgement and limit_text(limit_named(judgement.limit, limits), limits, judgement, reading.value)
        return (
            title_of(reading.id, limits),
            reading.id,
            value_text(reading),
            limit or "",
            margin_text(reading, judgement),
            status_words(reading.verdict),
            conditions_text(reading.conditions),
            remarks(reading, judgement),
        )

    head = row("th", ("Measurement", "Id", "Value", "Limit", "Margin", "Verdict", "Conditions", "Remarks"))
    return f'<table class="readings">{head}{"".join(row("td", cells(each)) for each in readings)}</table>'


def listed_clauses(assessment: Assessment) -> tuple[ClauseResult, ...]:
    """Every clause of a campaign; of a recording, those that it has readings for."""
    if assessment.runs[-1].header.kind != "recording":
        return assessment.clauses
    return tuple(result for result in assessment.clauses if result.entries)


def failures(assessment: Assessment) -> list[list[Entry]]:
    """The failing readings by limit, each list with its worst first. Inspections stand apart by procedure."""
    groups: dict[tuple[str, str], list[tuple[Judgement, Entry]]] = {}
    for entry in assessment.entries:
        if entry.reading.verdict == "fail" and (judgement := deciding(entry.reading)):
            key = judgement.limit, entry.attempt.procedure if entry.reading.origin == "attested" else ""
            groups.setdefault(key, []).append((judgement, entry))
    return [[entry for _, entry in sorted(group, key=lambda pair: badness(pair[0]))] for group in groups.values()]


def clauses_by_entry(assessment: Assessment) -> dict[int, list[str]]:
    """For each reading's index, the clauses that it counts for."""
    found: dict[int, list[str]] = {}
    for result in assessment.clauses:
        for entry in result.entries:
            found.setdefault(entry.index, []).append(result.clause.id)
    return found


def failed_clauses(group: Sequence[Entry], cited: dict[int, list[str]], limits: LimitSet) -> list[str]:
    """The clauses that these readings fail: those of the limits, of their procedures, and that include any of them."""
    judgements = sorted(group[0].reading.judgements, key=badness)
    named = [name for each in judgements if each.verdict == "fail" for name in each.clauses]
    passed = {name for each in judgements for name in each.clauses} - set(named)
    counting = [name for entry in group for name in cited.get(entry.index, ()) if name not in passed]
    found = list(dict.fromkeys(named + counting))
    for name in found:
        found += [clause.id for clause in limits.clauses if name in clause.includes and clause.id not in found]
    return found


def describe_failure(entry: Entry, limits: LimitSet) -> str:
    """As `describe`, but an inspection is told by its requirement and not by its bare yes or no."""
    reading = entry.reading
    own = [clause for clause in limits.clauses if clause.inspection and entry.attempt.procedure in clause.procedures]
    if reading.origin == "attested" and reading.value is False and own:
        return printable(f"The inspection found this not met: {own[0].requirement}. {reading.note}".strip())
    return describe(reading, limits)


def clause_counts(clauses: Sequence[ClauseResult]) -> list[tuple[str, int]]:
    counts = Counter(result.status for result in clauses)
    return [(status, counts[status]) for status in sorted(counts, key=lambda s: (s != "pass", SEVERITY.index(s)))]


def summary_lines(assessment: Assessment) -> list[str]:
    """At most a dozen lines: the count of clauses, what failed, what is missing and what else stands in the way."""
    clauses, cited, failed = listed_clauses(assessment), clauses_by_entry(assessment), failures(assessment)
    counts = ", ".join(f"{count} {status_words(status)}" for status, count in clause_counts(clauses))
    lines = [f"{counted(len(clauses), 'clause')}: {counts or 'nothing to judge'}."]
    shown = failed if len(failed) <= _SUMMARY_FAILURES + 1 else failed[:_SUMMARY_FAILURES]
    for group in shown:
        names = some_of(failed_clauses(group, cited, assessment.limits), 3)
        sentence = describe_failure(group[0], assessment.limits)
        again = f" The worst of {len(group)} failing readings." if len(group) > 1 else ""
        lines.append(f"Failed {names}".rstrip() + f": {sentence}{again}")
    if len(shown) < len(failed):
        lines.append(f"{len(failed) - len(shown)} more failures are in the report.")
    if assessment.verdict == "conforms" and (excluded := [each.id for each in assessment.limits.not_covered]):
        lines.append(f"Not covered by any clause: {some_of(excluded, _SUMMARY_NAMES)}.")
    for status in ("error", "inconclusive", "not-tested"):
        if group_of := [result for result in clauses if result.status == status]:
            cause = f" {group_of[0].gaps[0]}" if status != "not-tested" and group_of[0].gaps else ""
            label = "Bench error" if status == "error" else status_words(status).capitalize()
            lines.append(f"{label}: {some_of([result.clause.id for result in group_of], _SUMMARY_NAMES)}.{cause}")
    obstacles = list(assessment.obstacles)
    if len(obstacles) > _SUMMARY_OBSTACLES:
        obstacles[1:] = [f"{obstacles[1]} The report names {len(obstacles) - 2} more such gaps."]
    return [printable(line) for line in lines + obstacles]
