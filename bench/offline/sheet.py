"""The worksheet: what was found in a file, and on what terms each finding may be judged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from bench.offline.request import Request
from bench.offline.source import Source
from bench.results.entry import Entry
from bench.results.methods import is_level
from bench.setup.beacon_file import BeaconFile
from bench.signals.findings import Estimate, Findings, Message
from bench.signals.masks import Mask
from bench.signals.table import signal_of
from limits.loading import load_limits
from limits.model import LimitSet, Scalar

_USUAL_CLASS = "class-2"


@dataclass(frozen=True)
class Drawn:
    """Findings whose curves go into the report."""

    findings: Findings
    mask: Mask | None = None
    conditions: dict[str, Scalar] = field(default_factory=dict)


class Sheet:
    """What an examiner has found in one file so far: entries, messages, curves and caveats."""

    def __init__(self, request: Request, source: Source, beacon: BeaconFile | None) -> None:
        self.request = request
        self.signal = signal_of(request.recorded)
        self.source = source
        self.beacon = beacon
        self.traits = beacon.traits() if beacon else frozenset((*request.recorded.assumed_traits, _USUAL_CLASS))
        self.limits: LimitSet = load_limits(self.traits, request.limits)
        self.entries: list[Entry] = []
        self.messages: list[Message] = []
        self.figures: list[Drawn] = []
        self.caveats: list[str] = list(source.notes)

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
            if name not in findings.values and name not in findings.unmeasured:
                continue
            entry = replace(Entry.found(findings, name, "not-tested"), time_s=time_s)
            if not is_level(name):
                entries[name] = entry
            elif self.source.in_milliwatts or self.source.correction_db is not None:
                entries[name] = self._at_the_beacon(entry)
            else:
                self.caveat("Power is left out, since the file's levels are not calibrated; give --full-scale-dbm.")
        for remark in findings.remarks:
            self.caveat(remark)
        return entries

    def add(self, entries: Iterable[Entry], nominal_hz: float | None = None, declared: str | None = None) -> None:
        """Take entries on. Carrier frequencies are set against `nominal_hz`, and identities against `declared`."""
        for entry in entries:
            if entry.id == self.signal.frequency_id and self.source.center_hz is None:
                entry = entry.shown_only("This is the offset from the recording's centre, which --center gives.")
            elif entry.id == self.signal.frequency_id and nominal_hz is not None:
                entry = entry.under(nominal_hz=nominal_hz)
            elif entry.id in (self.signal.identity_id, "self_test.hex_id"):
                entry = entry.under(declared=declared) if declared else entry.shown_only()
            self.entries.append(entry)

    def draw(self, findings: Findings, mask: Mask | None = None, **conditions: Scalar) -> None:
        """Keep the curves for the report, if there is to be one."""
        if self.request.report:
            self.figures.append(Drawn(findings, mask, conditions))

    def _at_the_beacon(self, entry: Entry) -> Entry:
        if not isinstance(entry.value, Estimate):
            return entry
        if self.source.correction_db is None:
            return entry.shown_only("This is at the instrument's input; --loss-db refers it to the beacon.")
        self.caveat("The uncertainty of power leaves out that of the instrument's calibration and of the path.")
        entry = replace(entry, value=Estimate(entry.value.value + self.source.correction_db, entry.value.sigma))
        if self.source.conditions.get("path") == "radiated":
            return entry.shown_only("This is radiated power; the limit is for the connector.")
        if self.source.conditions.get("path") == "fixture":
            return entry.shown_only("This is through a fixture, so it is not absolute.")
        return entry
