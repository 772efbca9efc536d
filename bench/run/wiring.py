"""Having the operator confirm how the beacon is wired. Nothing is activated on wiring that nobody has confirmed."""

from bench.control.bench import Bench
from bench.errors import BENCH_FAULTS, NotTestedError, RunStopped

_LOADS = {
    "matched": "cabled to the attenuator",
    "open": "with the end of its screened cable open",
    "short": "with a short circuit on the end of its screened cable",
    "mismatch": "cabled through the 3:1 mismatch to the attenuator",
}


def require_confirmed_wiring(bench: Bench, *, starts_radiated: bool = False) -> None:
    """End the run unless the wiring is confirmed, or the operator confirms it now.

    It is not confirmed at the start of a run, nor after a question about it was left without an answer.
    """
    if bench.beacon.state.wiring_confirmed:
        return
    if not bench.operator.present:
        raise RunStopped("nobody has confirmed the beacon's wiring; check it, and resume the run at a terminal")
    try:
        if not bench.beacon.left_on:
            bench.beacon.silence.require()
        bench.operator.do("confirm", None, _instruction(bench, starts_radiated))
    except NotTestedError as error:
        raise RunStopped("the operator did not confirm the wiring") from error
    except BENCH_FAULTS as error:  # What a poll can find while the question waits.
        raise RunStopped(str(error).rstrip(".")) from error
    bench.beacon.confirm_wiring()


def _instruction(bench: Bench, starts_radiated: bool) -> str:
    """The wiring as the bench takes it to be."""
    beacon = bench.beacon.state
    battery = "a fresh battery" if beacon.battery_fresh else "its battery"
    power = {"supply": "on the supply", "battery": f"on {battery}", "none": "with no battery"}[beacon.power]
    switch = "its switch on" if beacon.switch_on else "switched off"
    if starts_radiated:  # The procedure itself asks for the turntable.
        return f"Check that the beacon is {power}, {switch}."
    if beacon.route == "radiated":
        return f"Check that the beacon is on the turntable in the shielded room, {switch}, {power}, with its antenna."
    place = "outside the chamber" if beacon.held_outside else "in the chamber"
    coupled = "in its fixture" if bench.setup.sealed else _LOADS[beacon.load]
    return f"Check that the beacon is {place}, {switch}, {power}, and {coupled}."
