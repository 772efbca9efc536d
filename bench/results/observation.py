"""A capture together with what was found in it."""

from dataclasses import dataclass, field

from bench.results.methods import Analysis
from bench.signals.findings import Findings
from limits.model import Scalar
from reports.captures import Capture
from reports.model import Reading


@dataclass
class Observation:
    """One capture, how it was analysed, what that found, and the conditions when it was taken."""

    capture: Capture
    analysis: Analysis
    """What gives the findings again from the stored capture."""
    findings: Findings
    conditions: dict[str, Scalar]
    signal: str = ""
    """Its name in the table of signals."""
    measurement_ids: tuple[str, ...] = ()
    """The measurements that such a capture yields."""
    references: dict[str, dict[str, Scalar]] = field(default_factory=dict)
    """Further conditions for single measurements: the nominal or declared value that a limit refers to."""
    derived: set[str] = field(default_factory=set)
    """Findings that the bench added, which analysing the capture alone does not give."""
    evidence: str | None = None
    """Where the capture is stored, once something rests on it."""
    failures: dict[str, Reading] = field(default_factory=dict)
    """The readings that were recorded as soon as they were found to fail, by measurement id."""

    def conditions_of(self, measurement_id: str) -> dict[str, Scalar]:
        return self.conditions | self.references.get(measurement_id, {})
