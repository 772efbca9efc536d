"""The 406 MHz radiation pattern against its ranges."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bench.control.bench import Bench
from bench.control.operator_hours import Call
from bench.measure import pattern
from bench.measure.burst_tracker import TRIGGER_BELOW_DB
from bench.results.needs import Needs
from bench.signals.findings import Estimate
from bench.steps.common import activate, burst_tracker, move_to, switch_on
from limits.model import LimitSet

_POWER_IDS = ("406.power_dbm", "406.power_change_db")
EIRP_NEEDS = Needs((*_POWER_IDS, "battery.life_h"))
"""The power at every temperature, and whether that has included the end of the battery's life."""
_MOST_PLOTTED = 5


def measure_eirp(bench: Bench) -> None:
    """The conducted power, and then one burst at each azimuth, elevation and polarization."""
    conducted_dbm = _conducted_power(bench)
    move_to(bench, "radiated")
    switch_on(bench)
    antenna_range, (carrier,) = pattern.Range(bench), bench.setup.carriers("406")
    meter, cuts = pattern.Meter(bench, carrier, burst_tracker(bench)), []
    for elevation_deg, *_ in bench.table("eirp.range"):
        if _pause_for_working_hours(bench):
            meter = pattern.Meter(bench, carrier, burst_tracker(bench))
        antenna_range.elevate(elevation_deg)
        cuts += antenna_range.cuts([meter], bench.number("pattern.burst_step_deg"))
    antenna_range.restore()
    _record(bench, cuts, conducted_dbm)


def elevation_s(limits: LimitSet) -> float:
    """The longest that one elevation takes: a burst at each stop in both polarizations, and two that are read again."""
    _, shortest_s, longest_s = limits.table("406.schedule")[-1]
    return (2 * 360 / limits.number("pattern.burst_step_deg") + 2) * (shortest_s + longest_s) / 2


def _pause_for_working_hours(bench: Bench) -> bool:
    """Switch off until the operator has time for another elevation, if need be. Says whether it did."""
    hours, length_s = bench.station.hours, elevation_s(bench.setup.limits)
    if not hours.delay_s([Call(0.0, length_s, "")]):
        return False
    bench.beacon.deactivate()
    hours.await_call(length_s)
    activate(bench)
    return True


def _conducted_power(bench: Bench) -> float:
    switch_on(bench)
    observation = pattern.burst_level(bench, burst_tracker(bench), TRIGGER_BELOW_DB)
    if observation is None:
        raise bench.silence("406", "no burst came")
    bench.record(observation, "406.power_dbm")
    return observation.findings.number("406.power_dbm")


def _record(bench: Bench, cuts: Sequence[pattern.Cut], conducted_dbm: float) -> None:
    limits = bench.setup.limits
    elevation_deg, lowest_dbm, highest_dbm = np.array(limits.table("eirp.range")).T[:, :, None]
    eirp_dbm = np.array([cut.total_dbm for cut in cuts])
    captures = [capture for cut in cuts for capture in cut.captures]
    earlier = bench.earlier(EIRP_NEEDS)
    *_, now_db = seen_db = [
        float(each.value)
        for each in earlier
        if each.id in _POWER_IDS and each.value is not None and each.conditions.get("load") != "mismatch"
    ]
    fall_db, rise_db = now_db - min(seen_db), max(seen_db) - now_db
    note = f"Allowing for the {fall_db:.1f} dB lower and {rise_db:.1f} dB higher power seen earlier in this run."
    if not any(each.id == "battery.life_h" for each in earlier):
        bench.recorder.caveat(
            "The EIRP does not allow for the power at the end of the battery's life, which this run did not measure."
        )

    def share(name: str, inside: NDArray[np.bool_], note: str = "") -> None:
        bench.record_value(name, float(inside.mean()), captures=captures, note=note)

    inside = (eirp_dbm - fall_db >= lowest_dbm) & (eirp_dbm + rise_db <= highest_dbm)
    share("406.eirp_share", inside, note)
    if "eirp.low_elevation_deg" in limits.parameters:
        share(
            "406.eirp_low_elevation_share", inside[elevation_deg[:, 0] < limits.number("eirp.low_elevation_deg")], note
        )
    if "eirp.gain_range_dbi" in limits.parameters and bench.setup.sealed:
        bench.record_value("406.gain_share", None, note="A sealed beacon's power at the antenna is not known.")
    elif "eirp.gain_range_dbi" in limits.parameters:
        low_dbi, high_dbi = limits.table("eirp.gain_range_dbi")[0]
        share("406.gain_share", (eirp_dbm - conducted_dbm >= low_dbi) & (eirp_dbm - conducted_dbm <= high_dbi))
    apart_db = np.abs([cut.vertical_dbm - cut.horizontal_dbm for cut in cuts])
    share("406.linear_share", apart_db >= limits.number("eirp.linear_db"))
    for name, level_dbm in (("406.eirp_lowest_dbm", eirp_dbm.min()), ("406.eirp_highest_dbm", eirp_dbm.max())):
        bench.record_value(name, Estimate(float(level_dbm), cuts[0].sigma_db))

    plotted = np.unique(np.linspace(0, len(cuts) - 1, _MOST_PLOTTED).round().astype(int))
    levels_dbm = {f"{elevation_deg[row, 0]:g}° elevation": eirp_dbm[row] for row in plotted}
    pattern.plot(
        bench, "406 MHz EIRP", cuts[0].azimuth_deg, levels_dbm, (float(lowest_dbm.max()), float(highest_dbm.min()))
    )
