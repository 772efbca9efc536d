"""The flashing light, from a calibrated photodiode on the oscilloscope."""

from bench.analyses import LightFlashes
from bench.errors import NotTestedError
from bench.live import Bench
from bench.observation import Observation

RECORD_S, POINTS = 10.0, 1_000_000


def flashes(bench: Bench) -> Observation:
    bench.scope.require(["light"])
    scope = bench.setup.bench.instruments.oscilloscope
    if scope is None or scope.candela_per_volt is None:
        raise NotTestedError("the photodiode has no calibration; give candela_per_volt in the bench file.")
    record = bench.scope.record(["light"], RECORD_S, POINTS)["light"]
    return bench.observe(record, LightFlashes(candela_per_volt=scope.candela_per_volt), "light")
