"""What an attempt must have seen of a fault, by the blind times that the manual states."""

import math

from tests.whole_run.beacon_faults import (
    COLD_BELOW_C,
    DSC,
    FIRST,
    HOMING,
    HOT_ABOVE_C,
    LOW_BELOW_V,
    SECOND,
    Condition,
    Seen,
)

MODULATION_EVERY_S = 900.0
VISIT_EVERY_S = 600.0
LONGEST_GAP_S = 600.0
"""The shipped figures, written out so that a change to them cannot go unnoticed here."""
LONGEST_UNHEARD_S = {HOMING: 1800.0, FIRST: 1800.0, DSC: 14_400.0}
"""The same, for a unit of a batch."""
_PERIOD_S = {FIRST: 52.5, SECOND: 125.0, DSC: 480.0}
"""The longest between two bursts in these shortened tests."""
_NEAR_A_BURST_S = {FIRST: 10.0, SECOND: 15.0, DSC: 35.0}
"""The width of the window in which a burst may come, and time for the analyzer to be armed again."""


def why_not_met(procedure, spells, disturbances):
    """Why an attempt has not met the conditions of its procedure, whatever the beacon is like. Empty if it has."""
    met = {
        "cold": any(each.coldest_c < COLD_BELOW_C for each in spells),
        "hot": any(each.hottest_c > HOT_ABOVE_C for each in spells),
        "band": True,  # Where a band lies, only its fault says.
        "low voltage": any(each.supply_v and each.supply_v < LOW_BELOW_V for each in spells),
    }
    if unmet := [Condition(kind) for kind in procedure.meets if not met[kind]]:
        return f"the beacon never ran {unmet[0]}"
    watched = _watched(procedure, spells) if procedure.checks and spells else []
    for each in disturbances if watched else ():
        unobserved_s = min(each.until_s, watched[-1].end_s) - max(each.from_s, watched[0].start_s)
        if each.kind in ("stall", "stop") and unobserved_s > LONGEST_GAP_S:
            return f"a {each.kind} left the beacon unobserved for {unobserved_s:.0f} s"
    return ""


def why_seen(case, procedure, spells, missing_bursts, disturbances):
    """Why an attempt that ran to its end cannot have missed the beacon's fault. Empty if it may have."""
    fault, condition = case.fault, case.condition
    # A value in the guard band is inside its limit, and may be measured beyond the band. The fourth check follows it.
    if fault.in_guard_band or not procedure.judges(fault) or not spells:
        return ""
    watched = _watched(procedure, spells)
    if fault.seen is Seen.SCHEDULE:
        return _missing_burst(case, watched, missing_bursts, disturbances)
    if all(each.faulty for each in spells):
        return "it had the fault whenever it was on"
    if _is_checked_under(case, procedure):
        met = "it had the fault" if any(each.faulty for each in spells) else "it was never even run"
        return f"{met} {condition}, where this procedure must check it"
    if fault.seen is Seen.SWEEP:
        to_the_end = [each for each in spells if watched and each.end_s >= watched[-1].end_s]
        at_the_end = procedure.ends_with_sweep and all(each.faulty for each in to_the_end)
        return "it had the fault at the end of the test" if at_the_end else ""
    lasted_s, blind_s = _longest_faulty_s(watched), _blind_s(case, procedure)
    return f"the fault lasted {lasted_s:.0f} s, and the blind time is {blind_s:.0f} s" if lasted_s > blind_s else ""


def _watched(procedure, spells):
    """The last activation, for as long as it is watched. Before it may come a pre-discharge, and after it a sweep."""
    until_s = spells[-1].activated_s + procedure.watches_for_s
    last = (each for each in spells if each.activation == spells[-1].activation and each.start_s < until_s)
    return [each._replace(end_s=min(each.end_s, until_s)) for each in last]


def _is_checked_under(case, procedure):
    """Whether the procedure must look for this fault under its condition, however briefly."""
    condition, seen = case.condition, case.fault.seen
    if condition.kind not in procedure.meets:
        return False
    if seen is Seen.SWEEP and procedure.ends_with_sweep:
        return False
    if condition.kind == "band":
        # The check on the way takes seconds, and can fall between two drop-outs.
        return seen is not Seen.KEYING and condition.high - condition.low >= case.parameters["operating.check_every_c"]
    return True


def _blind_s(case, procedure):
    period_s = _PERIOD_S.get(case.beacon, 0.0)
    is_thinned = procedure.checks and case.bench["soak"]["bursts_per_hour"] != "all"
    stated_s = {
        Seen.BURST: 3600.0 if is_thinned else period_s,
        Seen.MODULATION: MODULATION_EVERY_S,
        Seen.KEYING: MODULATION_EVERY_S,
        Seen.AIS: VISIT_EVERY_S,
        Seen.CHECK: procedure.check_every_s or math.inf,
    }[case.fault.seen]
    return stated_s + period_s + LONGEST_GAP_S + case.longest_unheard_s


def _longest_faulty_s(spells):
    longest_s = lasted_s = 0.0
    for spell in spells:
        lasted_s = lasted_s + spell.end_s - spell.start_s if spell.faulty else 0.0
        longest_s = max(longest_s, lasted_s)
    return longest_s


def _missing_burst(case, watched, missing_bursts, disturbances):
    """A disturbance excuses a missing burst only if it could have hidden that one, or one on either side of it."""
    missing = missing_bursts.get(watched[-1].activation) if watched else None
    if missing is None or missing.after_s > watched[-1].end_s:
        return ""
    near_s = _NEAR_A_BURST_S[case.beacon]
    is_left_out = any(each.faulty and each.start_s <= missing.due_s < each.end_s for each in watched)
    hidden = any(each.touches(time_s - near_s, time_s + near_s) for each in disturbances for time_s in missing)
    # A new process does not know when the last burst came.
    forgotten = any(each.kind == "stop" and each.touches(missing.before_s, missing.after_s) for each in disturbances)
    if not is_left_out or hidden or forgotten:
        return ""
    return f"it left out the burst at {missing.due_s:.0f} s, while nothing kept the bench from hearing one"
