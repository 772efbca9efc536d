"""A reading before it is judged: what the live bench and `analyze` both hand to the recorder."""

from dataclasses import dataclass, field, replace
from typing import Literal

from bench.results.uncertainty import Term
from bench.signals.findings import Findings, Value
from limits.model import Scalar
from reports.model import Attestation, Origin, SeriesExtreme, Withheld


@dataclass(frozen=True)
class Entry:
    """One value, and the terms on which it may be judged."""

    id: str
    value: Value | float | None
    """None is recorded as not tested, unless `withheld` says otherwise."""
    time_s: float | None = None
    """On the run's clock; None is now."""
    conditions: dict[str, Scalar] = field(default_factory=dict)
    note: str = ""
    evidence: tuple[str, ...] = ()
    origin: Origin = "derived"
    withheld: Withheld | None = None
    """The verdict of a value that must be neither passed nor failed."""
    judged: bool = True
    """False for a value that is only shown: no limit is meant for it, or what the limit refers to is not known."""
    doubt_if_outside: str = ""
    """Why a value outside its limit is inconclusive and not a failure; it follows "Outside its limit, but"."""
    doubt_if_inside: str = ""
    """Why a value inside its limit is inconclusive and not a pass; it follows "Inside its limit, but"."""
    at_least: bool = False
    """Whether the test ended before the quantity did."""
    series_extreme: SeriesExtreme | None = None
    attestation: Attestation | None = None
    terms: tuple[Term, ...] = ()
    """Lines of the budget beyond the estimator's and the bench's."""
    sender_traits: frozenset[str] | None = None
    """In a recording, where a message says more of its sender than the declaration does."""

    @classmethod
    def found(cls, findings: Findings, measurement_id: str, absent: Literal["inconclusive", "not-tested"]) -> "Entry":
        """The entry for one finding, with its note. One that is not there gets the verdict `absent`, and the cause."""
        if measurement_id in findings.values:
            return cls(measurement_id, findings.values[measurement_id], note=findings.notes.get(measurement_id, ""))
        cause = findings.unmeasured.get(measurement_id, "the capture does not show it")
        return cls(measurement_id, None, note=sentence(cause), withheld=absent)

    def shown_only(self, note: str = "") -> "Entry":
        return replace(self.noted(note), judged=False)

    def noted(self, note: str) -> "Entry":
        return replace(self, note=f"{self.note} {note}".strip())

    def under(self, **conditions: Scalar) -> "Entry":
        return replace(self, conditions=self.conditions | conditions)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") else ".")
