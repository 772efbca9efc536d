"""An assessment of a recording, and a file's description, for the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from bench.offline.explaining import message_line
from limits.judging import SEVERITY
from limits.model import LimitSet
from reports.conformance import Assessment
from reports.model import Reading
from reports.wording import (
    badness,
    counted,
    deciding,
    limit_named,
    limit_text,
    printable,
    remarks,
    some_of,
    status_words,
    title_of,
    value_text,
)

_NAMED_FAILURES = 4
_ALWAYS_LISTED = ("fail", "error")


def assessment_lines(assessment: Assessment) -> list[str]:
    """The file, the table, its notes, the messages, the caveats, and last of all how it came out."""
    run = assessment.runs[-1]
    settings = dict(run.header.settings)
    title = f"{settings.pop('File')}: {settings.pop('Read as')}"
    heading = ", ".join([title, *(f"{name.lower()} {text}" for name, text in settings.items())])
    blocks = [
        [heading, "SIMULATED: this is a capture of the virtual beacon."] if run.header.simulated else [heading],
        _table(run.readings, assessment.limits),
        [f"{each.time_s:9.3f} s  {message_line(each.signal, each.valid, each.fields)}" for each in run.messages],
        [event.text for event in run.events],
        [_outcome(assessment)],
    ]
    return [printable(line) for block in blocks if block for line in ("", *block)][1:]


def description_lines(name: str, description: dict[str, Any]) -> list[str]:
    """What `bench.files.describe` found."""
    x_unit, y_unit = description["x_unit"] or "(no unit)", description["y_unit"]
    span = f"{description['x_first']:.12g} to {description['x_last']:.12g} {x_unit}"
    rows = [
        (label, f"{description[key]:.12g} {unit}".strip())
        for key, label, unit in (
            ("sample_rate_hz", "Sample rate", "Hz"),
            ("sample_interval_s", "Sample interval", "s"),
            ("center_frequency_hz", "Centre frequency", "Hz"),
            ("rbw_hz", "Resolution bandwidth", "Hz"),
        )
        if description.get(key) is not None
    ]
    rows += [
        (
            f"Trace {trace['name']}",
            f"{trace['y_min']:.6g} to {trace['y_max']:.6g} {trace.get('y_unit', y_unit) or '(no unit)'}, "
            f"highest at {trace['x_at_y_max']:.12g} {x_unit}",
        )
        for trace in description["traces"]
    ]
    if description.get("clipped"):
        rows.append(("Clipped", "yes"))
    title = f"{name}: {counted(description['points'], 'point')}, {span}"
    return [printable(line) for line in (title, *aligned(rows), *description.get("notes", ()))]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def _table(readings: Sequence[Reading], limits: LimitSet) -> list[str]:
    if not readings:
        return []
    repeated = {name for name, count in Counter(reading.id for reading in readings).items() if count > 1}
    notes: dict[str, int] = {}
    rows = [("Measurement", "Value (k = 2)", "Limit", "Verdict", "")]
    for reading, count in _representatives(readings):
        judgement = deciding(reading)
        limit = judgement and limit_text(limit_named(judgement.limit, limits), limits, judgement, reading.value)
        note = remarks(reading, judgement)
        verdict = status_words(reading.verdict) + (f" [{notes.setdefault(note, len(notes) + 1)}]" if note else "")
        which = f"{'worst' if judgement else 'first'} of {count}, " if count > 1 else ""
        when = f"{which}at {reading.time_s:.3f} s" if reading.id in repeated else ""
        rows.append((title_of(reading.id, limits), value_text(reading), limit or "", verdict, when))
    return aligned(rows) + [f"[{number}] {note}" for note, number in notes.items()]


def _representatives(readings: Sequence[Reading]) -> Iterator[tuple[Reading, int]]:
    """Every failing reading; of a measurement's others, the worst with each verdict and how many there are."""
    groups: dict[str, dict[str, list[Reading]]] = defaultdict(lambda: defaultdict(list))
    for reading in readings:
        groups[reading.id][reading.verdict].append(reading)
    for by_verdict in groups.values():
        for verdict in (each for each in SEVERITY if each in by_verdict):
            alike = by_verdict[verdict]
            if verdict in _ALWAYS_LISTED:
                yield from ((reading, 1) for reading in alike)
            else:
                yield min(alike, key=lambda each: badness(found) if (found := deciding(each)) else (0, 0)), len(alike)


def _outcome(assessment: Assessment) -> str:
    readings = assessment.runs[-1].readings
    counts = Counter[str](reading.verdict for reading in readings if reading.verdict != "info")
    tally = ", ".join(f"{counts[verdict]} {status_words(verdict)}" for verdict in SEVERITY if verdict in counts)
    if failed := dict.fromkeys(title_of(each.id, assessment.limits) for each in readings if each.verdict == "fail"):
        return f"FAILED ({tally}): {some_of(list(failed), _NAMED_FAILURES)}."
    if not counts["pass"]:
        return f"Nothing failed, and nothing passed: {tally or 'no limit applies to what this file holds'}."
    return f"Nothing failed ({tally}). A recording alone does not show conformity."
