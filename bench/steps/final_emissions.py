"""The unwanted emissions at the end of a long test. Its performance checks see only 25 kHz about each carrier."""

from collections.abc import Callable
from contextlib import nullcontext

from bench.control.bench import Bench
from bench.errors import BeaconSilentError, SpoiledCaptureError
from bench.measure import homing
from bench.measure.ais_spurious import measure_ais_spurious
from bench.measure.homer_methods import homer_method
from bench.steps.common import step

_TRIES = 3
_RAN_OUT = (
    "The battery lasted as long as required, but ran out before the sweep for unwanted emissions at the end of the "
    "test was complete."
)


@step
def final_emissions_check(bench: Bench, *, battery_may_end: bool = False) -> None:
    """Sweep for the unwanted emissions of the homer and of AIS, with the beacon left on as the test has it.

    With `battery_may_end`, the beacon has already lasted as long as it must. If it stops now, that is no failure, and
    the report says what was left unswept.
    """
    bench.beacon.activation.stop_tracking()
    bench.announce("Unwanted emissions at the end of the test")
    try:
        with bench.silence_excused() if battery_may_end else nullcontext():
            if bench.declaration.homing:
                _until_unspoiled(bench, _homer_emissions)
            if bench.declaration.ais and bench.analyzer.measures("ais"):
                _until_unspoiled(bench, measure_ais_spurious)
    except BeaconSilentError:
        if battery_may_end:
            bench.caveat(_RAN_OUT)


def _homer_emissions(bench: Bench) -> None:
    homing.measure_emissions(bench)
    for carrier in bench.setup.carriers("homing"):
        # A band is clean only if the homer was still there when it was swept.
        homer_method(bench).look(carrier)


def _until_unspoiled(bench: Bench, measure: Callable[[Bench], None]) -> None:
    """Measure again after an overload or a loss of lock, which must not cost the long test before it."""
    for tries_left in reversed(range(_TRIES)):
        try:
            measure(bench)
            break
        except SpoiledCaptureError:
            if not tries_left:
                raise
