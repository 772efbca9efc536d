"""The flashing light, from a calibrated photodiode on the oscilloscope."""

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.results import ids
from bench.results.methods import LightFlashes
from bench.results.observation import Observation

RECORD_S, POINTS = 10.0, 1_000_000


def capture_light(bench: Bench) -> Observation:
    """One record of several flashes."""
    bench.oscilloscope.require(["light"])
    scope = bench.setup.bench.instruments.oscilloscope
    if scope is None or scope.candela_per_volt is None:
        raise NotTestedError("the photodiode has no calibration; give candela_per_volt in the bench file.")
    record = bench.oscilloscope.record(["light"], RECORD_S, POINTS)["light"]
    observation = bench.observe(record, LightFlashes(candela_per_volt=scope.candela_per_volt), "light")
    observation.measurement_ids = ids.LIGHT
    return observation
