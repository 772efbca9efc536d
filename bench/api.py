"""What a laboratory's own procedures may rely on. docs/extending.md describes each name."""

from bench.control.bench import Bench
from bench.errors import BenchError, NotTestedError
from bench.measure.homing import capture as capture_homing
from bench.measure.homing import started as homing_carriers
from bench.pytest_run.marker import procedure
from bench.signals.findings import Estimate
from bench.steps.common import operate, performance_check, return_to_ambient, settle, soak, switch_off, switch_on

__all__ = [
    "Bench",
    "BenchError",
    "Estimate",
    "NotTestedError",
    "capture_homing",
    "homing_carriers",
    "operate",
    "performance_check",
    "procedure",
    "return_to_ambient",
    "settle",
    "soak",
    "switch_off",
    "switch_on",
]
