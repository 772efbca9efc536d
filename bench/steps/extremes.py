"""What is measured at the temperature extremes beyond the performance check."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from bench.control.bench import Bench
from bench.errors import BeaconSilentError, NotTestedError, SpoiledCaptureError, VoidError
from bench.measure.ais_bursts import measure_ais_schedule
from bench.measure.ais_spurious import measure_ais_spurious
from bench.measure.detectors import measure_timing
from bench.measure.homing import measure_emissions
from bench.measure.self_test import measure_self_test, measure_self_test_order
from bench.results import ids
from bench.results.entry import sentence
from bench.steps.common import activate, burst_tracker, capture_burst, step
from bench.steps.gnss import measure_positions
from bench.steps.positions import measure_gnss_self_test, measure_position_updates
from bench.steps.second_generation import measure_between_bursts, measure_cancellation, measure_rotating_fields

_TRIES = 3
_ROTATING_BURSTS = 4

_Part = tuple[str, Callable[[Bench], None]]
"""The measurement that is recorded as not tested if the bench cannot do the part, and its method."""


def full_check(bench: Bench) -> None:
    """The schedules, the timing between signals, unwanted emissions and fixes, each from an activation of its own."""
    for measurement_id, method in _unattended(bench):
        _make(bench, measurement_id, method)


def emissions_check(bench: Bench, *, with_ais: bool = True) -> None:
    """The unwanted emissions of the homer and of AIS, each from an activation of its own."""
    if bench.declaration.homing:
        _make(bench, "homing.mask_margin_db", measure_emissions)
    if bench.declaration.ais and with_ais:
        _make(bench, "ais.spurious_dbm", _ais_spurious)


def attended_check(bench: Bench) -> None:
    """The self-tests, the cancellation and the load mismatch, for which the operator is needed."""
    for measurement_id, method in _attended(bench):
        _make(bench, measurement_id, method)


def measure_self_tests(bench: Bench) -> None:
    """The self-test on each band, and the GNSS self-test where one is declared."""
    listen_s, declared = bench.number("self_test.listen_s"), bench.declaration.satellite
    measure_self_test(bench, listen_s)
    if declared and declared.gnss_self_test_s and bench.declaration.gnss:
        measure_gnss_self_test(bench, declared.gnss_self_test_s, listen_s)


def measure_load_mismatch(bench: Bench) -> None:
    """Run into an open and a short circuit, and then measure a burst into 3:1 and into the matched load."""
    for abuse in ("open", "short"):
        bench.beacon.fit_load(abuse)
        bench.beacon.activate()
        bench.announce(f"Running into the {abuse} circuit", bench.number("mismatch.abuse_s"))
        bench.wait(bench.number("mismatch.abuse_s"))
    for load in ("mismatch", "matched"):
        bench.beacon.fit_load(load)
        burst = capture_burst(bench)
        bench.record(burst, *burst.measurement_ids)


def _unattended(bench: Bench) -> Iterator[_Part]:
    beacon, supply = bench.declaration, bench.setup.bench.instruments.supply
    if beacon.homing:
        yield "homing.mask_margin_db", measure_emissions
    if beacon.ais:
        yield "ais.spacing_s", _ais_signal
    if beacon.satellite:
        yield (
            "timing.homer_duty",
            partial(measure_timing, record_s=bench.number("timing.record_s"), records=1, keep_whole=False),
        )
    if "t018" in beacon.traits():
        yield "406.out_of_band", _widest_spectrum
        yield "406.power_between_dbm", measure_between_bursts
        yield "406.rotating_fields", partial(measure_rotating_fields, count=_ROTATING_BURSTS)
    # Nobody is asked for a GNSS signal. The performance check says so where the bench cannot give one.
    if beacon.gnss and bench.setup.true_position and supply and supply.channels.gnss is not None:
        observation_s, denial_s = bench.number("gnss.observation_s"), bench.number("gnss.denial_s")
        yield "406.position_encoded", partial(measure_positions, observation_s=observation_s, denial_s=denial_s)
        if "t018" in beacon.traits():  # C/S T.001 4.2.1 asks only for its section 2 at temperature.
            yield "406.fresh_fixes", partial(measure_position_updates, observation_s=0.0)


def _attended(bench: Bench) -> Iterator[_Part]:
    yield "self_test.bursts", measure_self_tests
    if "t018" in bench.declaration.traits():
        yield "self_test.in_order", measure_self_test_order
        yield "cancellation.messages", partial(measure_cancellation, listen_s=bench.number("self_test.listen_s"))
    yield "406.bch_valid", measure_load_mismatch


def _widest_spectrum(bench: Bench) -> None:
    activate(bench)
    burst_tracker(bench).widest = True
    bench.record(capture_burst(bench), *ids.SECOND_GENERATION_SPECTRUM)


def _ais_signal(bench: Bench) -> None:
    measure_ais_schedule(bench, round(bench.number("ais.bursts")))
    measure_ais_spurious(bench)


def _ais_spurious(bench: Bench) -> None:
    bench.beacon.activate()
    measure_ais_spurious(bench)


@step
def _make(bench: Bench, measurement_id: str, method: Callable[[Bench], None]) -> None:
    """A gap in one part must not cost the soak before it, so that part alone is made again."""
    for tries_left in reversed(range(_TRIES)):
        _off(bench)
        try:
            with suppress(BeaconSilentError):
                method(bench)
            break
        except NotTestedError as error:
            bench.record_value(measurement_id, None, note=sentence(f"at this temperature: {error}"))
            break
        except (VoidError, SpoiledCaptureError):
            if not tries_left:
                raise
    _off(bench)
    bench.beacon.fit_load("matched")


def _off(bench: Bench) -> None:
    bench.analyzer.disarm()
    bench.beacon.deactivate()
    bench.beacon.gnss(on=False)
