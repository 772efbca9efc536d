"""One GUM budget for each measurement: that of its least certain reading."""

from dataclasses import dataclass

from reports import wording
from reports.conformance import Assessment
from reports.model import Reading
from reports.numbers import format_size

_DIGITS = 2
_NEGLIGIBLE = 0.005
"""Of the expanded uncertainty."""


@dataclass(frozen=True)
class Source:
    name: str
    distribution: str
    standard_uncertainty: str


@dataclass(frozen=True)
class Budget:
    title: str
    sources: list[Source]
    expanded: str
    cap: str


def budgets(assessment: Assessment) -> list[Budget]:
    readings = [entry.reading for entry in assessment.entries if entry.reading.budget and entry.reading.uncertainty]
    widest = {reading.id: reading for reading in sorted(readings, key=lambda reading: reading.uncertainty or 0.0)}
    return [_budget(widest[name], assessment) for name in assessment.limits.quantities if name in widest]


def _budget(reading: Reading, assessment: Assessment) -> Budget:
    unit = reading.shown_unit
    applying = assessment.limits.applying(reading.id, reading.conditions)
    caps = [cap for limit in applying if (cap := limit.cap(float(reading.value or 0.0))) is not None]

    def size(part: float) -> str:
        return "negligible" if part < _NEGLIGIBLE * (reading.uncertainty or 0.0) else format_size(part, unit, _DIGITS)

    return Budget(
        title=wording.title_of(reading.id, assessment.limits),
        sources=[Source(line.source, line.distribution, size(line.standard_uncertainty)) for line in reading.budget],
        expanded=format_size(reading.uncertainty or 0.0, unit, _DIGITS),
        cap=format_size(min(caps), unit) if caps else "",
    )
