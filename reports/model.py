"""What a run's record holds. Each class is stored as JSON; docs/record.md describes the format."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import field_validator, model_validator

from limits.judging import Judgement, judge, worst
from limits.model import DecisionRule, Frozen, LimitSet, Scalar, Verdict
from reports import upgrades

FORMAT = 1

Origin = Literal["capture", "derived", "estimate", "attested"]
Withheld = Literal["inconclusive", "error", "not-tested"]
PlotKind = Literal["xy", "polar", "timeline"]
SeriesExtreme = Literal["lowest", "highest"]
EventKind = Literal[
    "start",
    "resume",
    "capture",
    "gap",
    "link",
    "range",
    "level",
    "alignment",
    "chamber",
    "supply",
    "calibration",
    "operator",
    "waiting",
    "caveat",
    "obstacle",
    "safe",
    "error",
    "stop",
]
"""The kinds of event that this release writes. A `caveat` is something that the bench could not check. An `obstacle`
keeps every campaign that includes the run from conforming, and its text says why."""


class Party(Frozen):
    name: str = ""
    address: str = ""
    contact: str = ""


class Item(Frozen):
    """The beacon under test, as its maker or the customer declared it."""

    maker: str
    model: str
    serial: str
    firmware: str = ""
    condition: str = ""
    received: date | None = None
    traits: tuple[str, ...]
    """The words by which limits files say what they apply to: `homing`, `t001`, `class-2` and so on."""
    declared: dict[str, str] = {}
    """Its signals, identities and ratings, for print."""


class InstrumentUsed(Frozen):
    role: str
    driver: str
    maker: str
    model: str
    serial: str
    firmware: str = ""
    calibration_due: date | None = None
    """None for a role that needs no calibration."""


class Header(Frozen):
    """All that is fixed when a run starts."""

    format: int = FORMAT
    run_id: str
    kind: Literal["campaign", "recording"] = "campaign"
    """A recording's analysis covers only the clauses that it has readings for, and never passes one."""
    simulated: bool
    software: str
    started: datetime
    item: Item
    laboratory: Party = Party()
    customer: Party = Party()
    place: str = ""
    report_number: str = ""
    authorized_by: str = ""
    deviations: tuple[str, ...] = ()
    instruments: tuple[InstrumentUsed, ...] = ()
    settings: dict[str, str] = {}
    """Choices that bear on the results, for print: path losses, bursts analysed, retention and the like."""
    limits: LimitSet
    rule: DecisionRule = DecisionRule()
    setup: dict[str, Any] = {}
    """The set-up files and options as they were read, which a resumed run must match."""

    @field_validator("limits", mode="before")
    @classmethod
    def _upgraded(cls, stored: Any) -> Any:
        return upgrades.limit_set(stored) if isinstance(stored, dict) else stored


class Progress(Frozen):
    """Where a run stands. `running` in a record that nobody is writing means that its process was killed."""

    state: Literal["running", "finished", "interrupted"] = "running"
    reason: str = ""
    time_s: float = 0.0
    """Seconds on the run's clock, as is every `time_s`."""
    utc: datetime
    heartbeat: datetime
    """The computer's own time at the last commit; on the simulated bench it differs from `utc`."""
    silent_for_s: float = 0.0
    """How long the step in hand may rightly go without a commit."""
    procedure: str = ""
    step: str = ""
    step_left_s: float | None = None
    run_left_s: float | None = None
    temperature_c: float | None = None
    safe: bool | None = None
    """Whether the bench was read back safe at the end."""


class Attempt(Frozen):
    """One run of a procedure. `void` means that it had a break, and the beacon's state in that time is not known."""

    number: int
    procedure: str
    method: str = ""
    state: Literal["running", "finished", "error", "not-tested", "void"] = "running"
    note: str = ""
    start_s: float
    end_s: float | None = None


class Contribution(Frozen):
    """One line of a GUM budget, in the reading's unit."""

    source: str
    distribution: Literal["normal", "rectangular", "u-shaped"]
    standard_uncertainty: float


class Attestation(Frozen):
    by: str
    when: str
    observed: dict[str, str] = {}
    outside_laboratory: str = ""
    scripted: bool = False
    """Given by the simulated operator."""


class Reading(Frozen):
    """One value with its uncertainty, conditions, evidence and verdict."""

    attempt: int
    time_s: float
    id: str
    value: Scalar | None
    unit: str = ""
    per_cent: bool = False
    """Whether the ratio is shown in per cent."""
    uncertainty: float | None = None
    """Expanded, k = 2."""
    budget: tuple[Contribution, ...] = ()
    conditions: dict[str, Scalar] = {}
    evidence: tuple[str, ...] = ()
    """Paths inside the run folder."""
    origin: Origin = "derived"
    """`capture`: analysing the first evidence file again gives this value."""
    at_least: bool = False
    """The test ended before the quantity did, as a battery's life does, so the margin says nothing."""
    series_extreme: SeriesExtreme | None = None
    """Set on what a long test kept of many values. It says nothing of the other extreme."""
    for_information: bool = False
    """No limit is meant for it, as for the signal of a ship that a recording holds beside the beacon's."""
    attestation: Attestation | None = None
    note: str = ""
    withheld: Withheld | None = None
    """Set where the bench knows that the value, if there is one, must be neither passed nor failed."""
    judgements: tuple[Judgement, ...] = ()
    verdict: Verdict = "info"

    @model_validator(mode="before")
    @classmethod
    def _upgraded(cls, stored: Any) -> Any:
        return upgrades.reading(stored) if isinstance(stored, dict) else stored

    @property
    def shown_unit(self) -> str:
        return "%" if self.per_cent else self.unit

    def judged(self, limits: LimitSet, rule: DecisionRule) -> "Reading":
        """This reading with the judgements and the verdict that these limits give it."""
        judgements = judge(limits, rule, self.id, self.value, self.uncertainty, self.conditions)
        if self.for_information:
            judgements = ()
        if self.withheld:
            judgements = tuple(each.model_copy(update={"verdict": self.withheld}) for each in judgements)
        verdict = worst((each.verdict for each in judgements), default=self.withheld or "info")
        return self.model_copy(update={"judgements": judgements, "verdict": verdict})


class Event(Frozen):
    time_s: float
    kind: str
    """An `EventKind` when it is written. Any text is read, since another release may have other kinds."""
    text: str


class DecodedMessage(Frozen):
    attempt: int
    signal: str
    time_s: float
    valid: bool
    fields: dict[str, Any]


class Line(Frozen):
    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    style: Literal["line", "points", "limit"] = "line"


class Plot(Frozen):
    """`polar` has degrees in x. In a `timeline` each line is one signal's spans, from x to y."""

    attempt: int
    title: str
    kind: PlotKind = "xy"
    x_label: str
    x_unit: str
    y_label: str
    y_unit: str
    lines: tuple[Line, ...]
    levels: tuple[float, ...] = ()
    """Limits, drawn level across the plot."""
