"""What comes before and after every procedure, so that each starts from the same state whatever the last one left."""

from contextlib import suppress

from bench import steps
from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.profiles.durations import Durations
from bench.run.plan import Procedure
from bench.signals.table import RADIO
from bench.steps.fixture import record_absolute_power
from reports.numbers import format_duration


def require_possible(bench: Bench, procedure: Procedure, plan: Durations) -> None:
    """End the attempt as not tested if the bench lacks an instrument or the time for it."""
    if missing := [role for role in procedure.roles if role not in bench.connections.links]:
        raise NotTestedError(f"the bench has no {missing[0]}.")
    takes_s = procedure.takes(plan)
    if bench.station.hours.delay_s(procedure.calls(plan)) + takes_s > plan.left_s:
        raise NotTestedError(f"it takes {format_duration(takes_s)}, which does not fit before --until.")


def prepare(bench: Bench, procedure: Procedure, plan: Durations) -> None:
    """Bring a unit to the state in which a procedure starts."""
    judges_power = procedure.judges_power(bench.setup.beacon.traits())
    if procedure.roles:
        activates = procedure.activates
        knows_fixture = activates or bench.unit.state.coupling_db or bench.setup.path.entry.losses
        if bench.setup.sealed and not knows_fixture:
            raise NotTestedError("it needs paths.fixture.losses; epirb-bench commission prints them.")
        steps.restore(bench, procedure.route, check_levels=judges_power and activates, activates=activates)
        _renew_battery(bench, procedure.takes(plan))
    if judges_power and not (procedure.activates or bench.analyzer.levels_agree):
        bench.caveat(
            "The analyzer's I/Q level was not checked against its swept level, which needs an active beacon. "
            "epirb-bench commission checks it."
        )
    bench.journal.note_prepared()


def _renew_battery(bench: Bench, takes_s: float) -> None:
    """Have a fresh battery fitted, since one that the campaign itself has run down must not fail the beacon."""
    used_s, life_s = bench.beacon.state.battery_used_s, HOUR_S * bench.required("battery.life_h")
    if bench.operator.present and not bench.beacon.on_supply and used_s > max(life_s - takes_s, HOUR_S):
        bench.beacon.fit_fresh_battery()


def record_omissions(bench: Bench, procedure: Procedure) -> None:
    """Record as not tested what a procedure must measure and did not."""
    record_absolute_power(bench)
    taken = {reading.id for reading in bench.recorder.attempt_readings()}
    taken |= {signal.power_id for signal in RADIO if signal.change_id in taken}
    for name in procedure.must_measure(bench.setup.beacon.traits()):
        if name not in taken:
            bench.record_value(name, None, note="The procedure did not measure it.")


def tidy(bench: Bench, procedure: Procedure) -> None:
    """Switch a unit off after a procedure. What was measured stands, even if the operator does not do this part."""
    with suppress(NotTestedError):
        bench.beacon.deactivate()
        bench.beacon.gnss(on=False)
    if "analyzer" in procedure.roles:
        bench.analyzer.note_alignment_due()
