"""Runs of a 406 MHz beacon on the simulated bench, described as data and made once."""

import functools
import tempfile
from dataclasses import dataclass, field
from importlib import resources

import yaml

from bench.api import capture_burst
from tests.support import harness


def example(name, **changes):
    """An example beacon's declaration. A change to None removes a part."""
    declared = yaml.safe_load((resources.files("bench") / "examples" / f"{name}.yaml").read_text(encoding="utf-8"))
    return {key: value for key, value in (declared | changes).items() if value is not None}


def coded(**changes):
    return example("epirb", satellite=example("epirb")["satellite"] | changes)


def bare(beacon):
    """Without the AIS and the light, whose checks take time and have tests of their own."""
    return {key: value for key, value in beacon.items() if key not in ("ais", "light")}


FIRST = example("epirb")
SECOND = example("second-generation")
SERIAL_USER_ID, RLS_ID, PLB_ID = "9D0D401348004B5", "1D1AA5A2693FDFF", "1D0E9689A4FFBFF"
SHORT_ON_B = coded(hex_id=SERIAL_USER_ID, message="short", frequency_hz="406.025 MHz")
USER_LOCATION = coded(hex_id=SERIAL_USER_ID)
RLS = coded(hex_id=RLS_ID)

# Series cut short. Overriding a method's parameters leaves every limit as it is.
NO_WARM_UP = {"406.warm_up_s": 0, "406.period_repeats": 0}
MOSTLY_TIMED = {"406.measured_bursts": 2, "406.poll_s": 0.04}


def one_burst(bench):
    """What the signal procedure records of each burst, for the first one only."""
    burst = capture_burst(bench)
    bench.record(burst, *burst.measurement_ids)


def keys(**values):
    """Simulator settings under `406.`."""
    return {f"406.{name}": value for name, value in values.items()}


@dataclass(frozen=True, eq=False)
class Trial:
    beacon: dict
    procedures: object
    truth: dict = field(default_factory=dict)
    parameters: dict = field(default_factory=dict)
    bench: dict = field(default_factory=dict)
    also_breaks: tuple[str, ...] = ()
    """Limits that it breaks besides those of its cases."""

    @functools.cached_property
    def outcome(self):
        with tempfile.TemporaryDirectory() as folder:
            beacon = harness.write_yaml(folder, self.beacon)
            return harness.run(
                folder, self.procedures, beacon, self.truth, parameters=self.parameters, bench=self.bench
            )

    def judged(self):
        """Each reading with each of its judgements."""
        return [(reading, each) for reading in self.outcome.run.readings for each in reading.judgements]

    def broken(self):
        """The limits that did not pass every reading."""
        return {each.limit for _, each in self.judged() if each.verdict != "pass"}
