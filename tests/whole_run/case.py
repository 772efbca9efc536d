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
    """As a value of --sim-set."""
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

    @property
    def beacon_settings(self):
        return beacon_faults.settings(self.fault, self.condition) if self.fault else []

    def __str__(self):
        beacon = f"with {self.fault.words}, {self.condition}" if self.fault else "good"
        lines = {
            "Seed": self.seed,
            "Beacon": f"{self.beacon}, {beacon}",
            "Its settings": " ".join(self.beacon_settings) or "none",
            "Procedures": ", ".join(self.procedures) + ("" if self.attended else " (unattended)"),
            "Overrides": self.parameters or "none",
            "Bench file": self.bench,
            "Bench faults": " ".join(each.setting for each in self.bench_faults) or "none",
            "Stops": ". Then ".join(map(str, self.stops)) or "none",
            "Afterwards": self.sequel,
        }
        return "\n".join(f"{name + ':':14}{text}" for name, text in lines.items())
