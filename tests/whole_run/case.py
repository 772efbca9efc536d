"""What one seed draws, and the same in words."""

from dataclasses import dataclass

from tests.whole_run import beacon_faults
from tests.whole_run.beacon_faults import Condition, Fault


def has_relay(bench):
    """Whether a bench file leaves the shipped bench its relay."""
    return "channels" not in bench["instruments"].get("supply", {})


@dataclass(frozen=True)
class BenchFault:
    """One fault of the laboratory."""

    kind: str
    """Such as `drop analyzer` or `stall`."""
    setting: str
    """As a value of --sim-set. Empty for a fault that is in the bench file."""
    from_s: float = 0.0
    until_s: float | None = None
    """For one that has an end."""


@dataclass(frozen=True)
class Stop:
    """How one process is stopped, and what is done next."""

    signal: str
    at_s: float | None
    """The first reply of an instrument from this time on brings the signal."""
    at_prompt: int | None
    """Or else it comes while this prompt of the process waits; the first is 1."""
    switch_moved: bool
    """Whether the operator, if asked to move the beacon's switch, has done so by then."""
    gap_s: int
    """Until the next process starts."""
    then: tuple
    """Of `safe`, `resume` and `resume unattended`."""

    def __str__(self):
        when = f"at prompt {self.at_prompt}" if self.at_prompt else f"at {self.at_s:.0f} s"
        return f"{self.signal} {when}; {self.gap_s} s later, {' and '.join(self.then)}"


@dataclass(frozen=True)
class Sequel:
    """What is done with the run afterwards."""

    retest: bool = False
    """A second run of the same procedures, on a sound bench, which is joined to the first."""
    fault_returns: bool = True
    """Whether the beacon has its fault in the retest too."""
    rejudge: bool = False
    """With an unrelated parameter changed, which a retest has too."""
    not_copied: str = ""
    """The files of the first run that a copy leaves behind, as patterns."""

    def __str__(self):
        steps = []
        if self.not_copied:
            steps.append(f"the run is copied without {self.not_copied}")
        if self.retest:
            steps.append("a retest" + ("" if self.fault_returns else ", in which the fault stays away"))
        last = "a rejudgement with an unrelated parameter changed" if self.rejudge else "the report"
        return "; ".join([*steps, last])


@dataclass(frozen=True)
class Case:
    seed: int
    beacon: str
    """The name of an example."""
    fault: Fault | None
    condition: Condition | None
    procedures: tuple
    parameters: dict
    """The overrides that shorten the procedures."""
    bench: dict
    """The bench file."""
    attended: bool
    bench_faults: tuple = ()
    stops: tuple = ()
    sequel: Sequel = Sequel()
    longest_unheard_s: float = 0.0
    """For a unit of a batch, how long the analyzer may stay with the others."""

    @property
    def beacon_settings(self):
        return beacon_faults.settings(self.fault, self.condition) if self.fault else []

    @property
    def beacon_words(self):
        state = f"with {self.fault.words}, {self.condition}" if self.fault else "good"
        return f"{self.beacon}, {state}"

    def __str__(self):
        lines = {
            "Seed": self.seed,
            "Beacon": self.beacon_words,
            "Its settings": " ".join(self.beacon_settings) or "none",
            "Procedures": ", ".join(self.procedures) + ("" if self.attended else " (unattended)"),
            "Overrides": self.parameters or "none",
            "Bench file": self.bench,
            "Bench faults": " ".join(each.setting for each in self.bench_faults) or "none",
            "Stops": ". Then ".join(map(str, self.stops)) or "none",
            "Afterwards": self.sequel,
        }
        return _as_table(lines)


@dataclass(frozen=True)
class BatchCase:
    """Several units on one bench. Each is a case of its own, with the bench faults that concern it."""

    seed: int
    units: dict[str, Case]
    """By serial, in the order of their positions. They have the same procedures, bench file and stops."""
    declarations: tuple
    """Their beacon files."""

    @property
    def first(self):
        return next(iter(self.units.values()))

    @property
    def bench_faults(self):
        return tuple(dict.fromkeys(fault for unit in self.units.values() for fault in unit.bench_faults))

    @property
    def settings(self):
        """All its values of --sim-set."""
        own = [f"{serial}:{each}" for serial, unit in self.units.items() for each in unit.beacon_settings]
        return [*own, *(each.setting for each in self.bench_faults if each.setting)]

    def __str__(self):
        first = self.first
        lines = {
            "Batch seed": self.seed,
            **{serial: unit.beacon_words for serial, unit in self.units.items()},
            "Procedures": ", ".join(first.procedures) + ("" if first.attended else " (unattended)"),
            "Overrides": first.parameters,
            "Bench file": first.bench,
            "Settings": " ".join(self.settings) or "none",
            "Stops": ". Then ".join(map(str, first.stops)) or "none",
        }
        return _as_table(lines)


def _as_table(lines):
    return "\n".join(f"{name + ':':14}{text}" for name, text in lines.items())
