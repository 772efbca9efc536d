"""A sealed beacon in its fixture: the coupling at ambient, to which every later level refers."""

from contextlib import suppress

from bench.control.bench import Bench
from bench.errors import BeaconSilentError, BenchError
from bench.measure import ais
from bench.measure.homer_methods import homer_method
from bench.measure.trackers import new_tracker
from bench.results.entry import sentence
from bench.results.fixture import NOT_ABSOLUTE
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.signals.table import RADIO, SIGNALS
from instruments.roles import SweepSetup

ROUGH_WITHIN_DB = 15.0
"""How far the coupling may be from the losses in the bench file. Beyond that, something is misplaced or broken."""
_ABOVE_NOISE_DB = 15.0
_RBW_HZ, _QUIET_OFFSET_HZ = 100e3, 2e6
_LOOK_S = 15.0
_PATIENCE_S = 320.0
"""Longer than any signal may take to start, or to come again."""


def measure_coupling(bench: Bench) -> str:
    """Find the loss at each carrier that gives the declared power, and say what it is. Leaves the beacon active."""
    bench.announce("Measuring the fixture's coupling")
    carriers = [*(each for each in bench.setup.carriers() if each.signal != "ais"), *bench.setup.carriers("ais")[:1]]
    carriers.sort(key=lambda carrier: not SIGNALS[carrier.signal].alerting)  # A first burst does not wait.
    bench.beacon.activate()
    coupling_db: dict[float, float] = {}
    try:
        for carrier in carriers:  # Each that is found brings the analyzer's range down for the next.
            if (loss_db := _swept_loss_db(bench, carrier)) is not None:
                coupling_db[carrier.frequency_hz] = loss_db
                bench.unit.use_coupling(coupling_db)
        if not coupling_db:
            raise BenchError("nothing is received through the fixture; check that the beacon is in it and active.")
        for carrier in carriers:
            with suppress(BeaconSilentError):  # That is recorded as a failure, and the others go on.
                if observation := _as_later(bench, carrier):
                    excess_db = observation.findings.number(SIGNALS[carrier.signal].power_id) - carrier.power_dbm
                    coupling_db[carrier.frequency_hz] = bench.correction_db(carrier.frequency_hz) - excess_db
    except BaseException:
        bench.unit.use_coupling({})
        raise
    losses = ", ".join(f"{loss_db:.1f} dB at {at_hz / 1e6:g} MHz" for at_hz, loss_db in sorted(coupling_db.items()))
    return f"if the beacon has its declared power, the fixture loses {losses}"


def require_coupling(bench: Bench) -> None:
    """Measure the coupling, unless this run has it or has no fixture."""
    if bench.setup.sealed and not bench.unit.state.coupling_db and "analyzer" in bench.connections.links:
        bench.recorder.event("level", sentence(measure_coupling(bench)))
        bench.caveat(
            "The beacon was measured through a fixture, so each power is a change from ambient. Levels in plots are "
            "scaled to the declared power. Only the radiated tests give absolute power."
        )


def record_absolute_power(bench: Bench) -> None:
    """Where a procedure measured only the change of a power, keep the clauses that rest on it open."""
    readings = {each.id: each for each in bench.recorder.attempt_readings()}
    if any(bench.recorder.attempt.procedure in clause.procedures for clause in bench.setup.limits.clauses):
        for signal in RADIO:
            if change := readings.get(signal.change_id):
                bench.record_value(signal.power_id, None, change.conditions, note=sentence(NOT_ABSOLUTE))


def _peak_dbm(bench: Bench, carrier: Carrier, duration_s: float, offset_hz: float = 0.0) -> float:
    setup = SweepSetup(carrier.frequency_hz + offset_hz, 0, _RBW_HZ, 0, duration_s)
    return float(bench.analyzer.sweep(carrier, setup).level_dbm.max())


def _least_dbm(bench: Bench, carrier: Carrier) -> float:
    return _peak_dbm(bench, carrier, 0.1, _QUIET_OFFSET_HZ) + _ABOVE_NOISE_DB


def _swept_loss_db(bench: Bench, carrier: Carrier) -> float | None:
    """From the first peak that stands clear of the noise, which needs no trigger level. None if there is none."""
    give_up_s = bench.now_s() + _PATIENCE_S
    while (peak_dbm := _peak_dbm(bench, carrier, _LOOK_S)) < _least_dbm(bench, carrier):
        bench.poll_if_due()
        if bench.now_s() > give_up_s:
            return None
    loss_db, rough_db = carrier.power_dbm - peak_dbm, bench.setup.path.correction_db(carrier.frequency_hz)
    if bench.setup.path.entry.losses and abs(loss_db - rough_db) > ROUGH_WITHIN_DB:
        raise BenchError(
            f"the fixture seems to lose {loss_db:.0f} dB at {carrier.frequency_hz / 1e6:g} MHz, and "
            f"paths.fixture.losses gives {rough_db:.0f} dB; check the beacon's place in it, and its power."
        )
    return loss_db


def _as_later(bench: Bench, carrier: Carrier) -> Observation | None:
    """The carrier's power by the method of the performance check, so that the method's own offset cancels."""
    if not bench.analyzer.measures(carrier.signal):
        return None
    if carrier.signal == "homing":
        return homer_method(bench).power(carrier)
    if carrier.signal == "ais":
        return ais.capture_ais(bench)[0]
    return new_tracker(bench, carrier.signal).next().measured
