"""The worksheet: what was found in a file, and on what terms each finding may be judged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from bench.offline.request import Request
from bench.offline.source import Source
from bench.results.recorder import sentence
from bench.setup.beacon_file import BeaconFile
from bench.signals.findings import Estimate, Findings, Message, Value
from bench.signals.masks import Mask
from limits.loading import load_limits
from limits.model import LimitSet, Scalar

_UNDECLARED_TRAITS = {
    "homing": ("homing", "satellite"),
    "406": ("satellite", "t001", "long"),
    "406-sgb": ("satellite", "t018"),
    "dsc": ("dsc",),
    "ais": ("satellite", "ais"),
}
"""Without a declaration a homer is judged as an EPIRB's, whose keying MSC.471(101) limits."""
_USUAL_CLASS = "class-2"


@dataclass(frozen=True)
class Entry:
    """A reading before it is judged."""

    id: str
    value: Value | None
    time_s: float = 0.0
    conditions: dict[str, Scalar] = field(default_factory=dict)
    note: str = ""
    judged: bool = True
    """False for a value that is only shown: no limit is meant for it, or what the limit refers to is not known."""
    doubt: str = ""
    """Why a value outside its limit is inconclusive and not a failure; it follows "Outside its limit, but"."""
    flattered: str = ""
    """Why a value inside its limit is inconclusive and not a pass; it follows "Inside its limit, but"."""
    withheld: Literal["inconclusive"] | None = None
    at_least: bool = False
    allowance: tuple[str, float] | None = None
    """A further line of the budget: its source and half-width."""
    traits: frozenset[str] | None = None
    """Of its sender, where a message tells more than the sheet's own."""

    def shown_only(self, note: str = "") -> "Entry":
        return replace(self.noted(note), judged=False)

    def noted(self, note: str) -> "Entry":
        return replace(self, note=f"{self.note} {note}".strip())

    def under(self, **conditions: Scalar) -> "Entry":
        return replace(self, conditions=self.conditions | conditions)


@dataclass(frozen=True)
class Figure:
    signal: str
    findings: Findings
    mask: Mask | None = None
    conditions: dict[str, Scalar] = field(default_factory=dict)


class Sheet:
    def __init__(self, request: Request, source: Source, beacon: BeaconFile | None) -> None:
        self.request = request
        self.source = source
        self.beacon = beacon
        self.traits = beacon.traits() if beacon else frozenset((*_UNDECLARED_TRAITS[request.signal], _USUAL_CLASS))
        self.limits: LimitSet = load_limits(self.traits, request.limits)
        self.entries: list[Entry] = []
        self.messages: list[Message] = []
        self.figures: list[Figure] = []
        self.caveats: list[str] = []

    def caveat(self, text: str) -> None:
        """Say, once, what the file cannot show or what had to be assumed."""
        if text not in self.caveats:
            self.caveats.append(text)

    def assumed(self, name: str, usual: Scalar, words: str) -> dict[str, Scalar]:
        """A condition that limits depend on: as the capture's run had it, or else the usual one, said so."""
        if name not in self.source.conditions:
            self.caveat(f"The limits are those for {words}.")
        return {name: self.source.conditions.get(name, usual)}

    def nominal_hz(self, near_hz: float, assigned_hz: Sequence[float], declared_hz: Sequence[float] = ()) -> float:
        """The frequency that a carrier should be on: as given, as declared, or else the nearest assigned one."""
        if self.request.nominal_hz is not None:
            return self.request.nominal_hz
        if not declared_hz and self.source.stored and self.source.center_hz:
            return self.source.center_hz
        nearest_hz = min(declared_hz or assigned_hz, key=lambda each: abs(each - near_hz))
        if not declared_hz and near_hz and len(assigned_hz) > 1:
            self.caveat(
                f"The nominal frequency is taken as the nearest assigned one, {nearest_hz / 1e6:.7g} MHz; "
                "give another with --nominal or --beacon."
            )
        return nearest_hz

    def read(self, findings: Findings, names: Iterable[str], time_s: float = 0.0) -> dict[str, Entry]:
        """Entries for the named findings. One that should show but does not is not tested; others are left out."""
        entries = {}
        for name in names:
            if name in findings.values:
                entry = Entry(name, findings.values[name], time_s)
            elif name in findings.unmeasured:
                entry = Entry(name, None, time_s, note=sentence(findings.unmeasured[name]))
            else:
                continue
            if name.endswith("_dbm") and not (self.source.in_milliwatts or self.source.correction_db is not None):
                self.caveat("Power is left out, since the file's levels are not calibrated; give --full-scale-dbm.")
            else:
                entries[name] = self._at_the_beacon(entry) if name.endswith("_dbm") else entry
        return entries

    def add(self, entries: Iterable[Entry], nominal_hz: float | None = None, declared: str | None = None) -> None:
        """Take entries on. Carrier frequencies are set against `nominal_hz`, and identities against `declared`."""
        for entry in entries:
            name = entry.id.partition(".")[2]
            if name == "frequency_hz" and self.source.center_hz is None:
                entry = entry.shown_only("This is the offset from the recording's centre, which --center gives.")
            elif name == "frequency_hz" and nominal_hz is not None:
                entry = entry.under(nominal_hz=nominal_hz)
            elif name in ("hex_id", "mmsi"):
                entry = entry.under(declared=declared) if declared else entry.shown_only()
            self.entries.append(entry)

    def draw(self, signal: str, findings: Findings, mask: Mask | None = None, **conditions: Scalar) -> None:
        """Keep the curves for the report, if there is to be one."""
        if self.request.report:
            self.figures.append(Figure(signal, findings, mask, conditions))

    def _at_the_beacon(self, entry: Entry) -> Entry:
        if not isinstance(entry.value, Estimate):
            return entry
        if self.source.correction_db is None:
            return entry.shown_only("This is at the instrument's input; --loss-db refers it to the beacon.")
        self.caveat("The uncertainty of power leaves out that of the instrument's calibration and of the path.")
        entry = replace(entry, value=Estimate(entry.value.value + self.source.correction_db, entry.value.sigma))
        if self.source.conditions.get("path") == "radiated":
            return entry.shown_only("This is radiated power; the limit is for the connector.")
        return entry
