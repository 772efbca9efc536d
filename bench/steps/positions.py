"""How the position in the 406 MHz message comes, is renewed, is held and is cleared (C/S T.001 and T.018 4.5.5)."""

import math
from collections.abc import Iterator
from itertools import pairwise

from bench.clock import HOUR_S
from bench.control.beacon import OPERATOR_SIGMA_S
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure.identity import HOURS_WITHIN_S, hours_fault
from bench.measure.self_test import record_marks, self_test_bursts
from bench.results import ids
from bench.results.observation import Observation
from bench.results.series import interval
from bench.signals.findings import Estimate
from bench.signals.geodesy import distance_m
from bench.signals.messages406 import has_default_position
from bench.steps.common import activate
from bench.steps.sent import (
    Sent,
    Truth,
    first_position,
    give_signal,
    next_sent,
    next_with_fix_field,
    pass_over,
    position_error_m,
    record_new_position,
)

FIRST_POSITION_S = 720.0
"""Longer than either standard allows."""
_SLOWEST_M_PER_S = 1.0
"""At this speed the 4″ steps of a first-generation position come every two minutes."""
_FRESH_BURSTS, _LATE_FRESH_BURSTS = 5, 2
_FRESH_UNTIL_S = 1800.0
_FRESH_WITHIN_S = 2.0
"""A fix comes each second, and is sent within a second."""
_MOVED_M = 10.0
"""Three steps of a second-generation position."""
_KEPT_WITHIN_M = 30.0
_FIX_AGE_WITHIN_S = 10.0
_LOOK_EVERY_S = 1800.0
_MARGIN_S = 300.0


def measure_position_updates(bench: Bench, observation_s: float) -> None:
    """Activate without a GNSS signal, then with one, and then without again."""
    give_signal(bench, max(FIRST_POSITION_S + observation_s, _FRESH_UNTIL_S) + _MARGIN_S)
    _record_default(bench, "406.default_before_fix")
    truth, heard = _activate_with_signal(bench)
    if heard[-1].position is None:
        return
    if "t018" in bench.setup.beacon.traits():
        _follow_second_generation(bench, truth)
    else:
        _follow_first_generation(bench, truth, heard[-1], observation_s)
    note = "Switching off also took the supply away." if bench.beacon.on_supply else ""
    _record_default(bench, "406.cold_start", note)


def measure_position_hold(bench: Bench) -> None:
    """Take the GNSS signal away as soon as a position is sent, and time how long the message keeps it."""
    _, heard = _activate_with_signal(bench)
    if heard[-1].position is None:
        return
    bench.beacon.gnss(on=False)
    before_s = heard[-2].time_s if len(heard) > 1 else bench.beacon.activated().value
    last_fix = _between(before_s, bench.now_s())
    shortest_s, longest_s = bench.setup.limits.bounds("406.position_held_s")
    first = kept = latest = next_sent(bench)
    unchanged = True
    while latest.position is not None and latest.time_s < last_fix.value + longest_s + _MARGIN_S:
        kept, unchanged = latest, unchanged and latest.position == first.position
        if (look_s := min(latest.time_s + _LOOK_EVERY_S, last_fix.value + shortest_s - _MARGIN_S)) > bench.now_s():
            pass_over(bench, "Holding the last position", look_s)
        latest = next_sent(bench)
    captures = [first.burst, kept.burst, latest.burst]
    reverted = latest.position is None
    ended = _between(min(kept.time_s, latest.time_s), latest.time_s) if reverted else latest.start
    bench.record_value("406.position_held_s", interval(last_fix, ended), captures=captures, at_least=not reverted)
    sound = unchanged and (not reverted or has_default_position(latest.fields))
    bench.record_value("406.position_kept", sound, captures=captures)


def measure_gnss_self_test(bench: Bench, longest_s: float, listen_s: float) -> None:
    """Follows `measure_self_test`, which leaves the beacon powered and off."""
    truth = give_signal(bench, bench.now_s() - (bench.beacon.state.gnss_on_s or bench.now_s()) + longest_s + listen_s)
    started_s = []

    def start() -> None:
        bench.operator.do("self-test", "gnss", "Start the GNSS self-test, and press Enter at the same moment.")
        started_s.append(bench.now_s())

    def judge(burst: Observation) -> None:
        sent = Sent(Estimate(burst.capture.start_s, burst.capture.start_sigma_s), burst)
        bench.record_messages(burst)
        record_marks(bench, burst, *ids.SELF_TEST)
        late = interval(Estimate(started_s[-1] + longest_s, OPERATOR_SIGMA_S), sent.start)
        bench.record_value("gnss_self_test.beyond_declared_s", late, captures=[burst])
        bench.record_value("gnss_self_test.has_position", sent.position is not None, captures=[burst])
        if sent.position:
            record_new_position(bench, sent, truth, started_s[-1])

    bursts = self_test_bursts(bench, longest_s + listen_s, start, judge)
    bench.record_value("gnss_self_test.bursts", len(bursts), captures=bursts)


def _between(earliest_s: float, latest_s: float) -> Estimate:
    return Estimate((earliest_s + latest_s) / 2, (latest_s - earliest_s) / math.sqrt(12))


def _record_default(bench: Bench, measurement_id: str, note: str = "") -> None:
    """Whether the first two bursts of an activation without a GNSS signal have the default position."""
    bench.beacon.deactivate()
    bench.beacon.gnss(on=False)
    activate(bench)
    heard = [next_sent(bench) for _ in range(2)]
    default = all(has_default_position(each.fields) for each in heard)
    bench.record_value(measurement_id, default, captures=[each.burst for each in heard], note=note)
    bench.beacon.deactivate()


def _activate_with_signal(bench: Bench) -> tuple[Truth, list[Sent]]:
    truth = give_signal(bench, FIRST_POSITION_S)
    activate(bench)
    heard = first_position(bench, FIRST_POSITION_S)
    bench.record_value("406.position_encoded", heard[-1].position is not None, captures=[heard[-1].burst])
    return truth, heard


def _follow_first_generation(bench: Bench, truth: Truth, first: Sent, observation_s: float) -> None:
    """A renewed position shows only as a changed one, so the true position must move."""
    if "user-location" in bench.setup.beacon.traits():
        return
    if distance_m(*truth(first.time_s), *truth(first.time_s + observation_s)) < _SLOWEST_M_PER_S * observation_s:
        note = "The true position does not move at 2 kn or more; give a track under gnss in the bench file."
        bench.record_value("406.update_interval_s", None, note=note)
        return
    bench.announce("Following the position at 406 MHz", observation_s)
    heard = [first]
    with bench.unbroken():
        while heard[-1].time_s < first.time_s + observation_s:
            heard.append(next_sent(bench))
    changes = [first]
    for before, sent in pairwise(heard):
        if sent.position is None:
            bench.record_value("406.position_encoded", False, captures=[sent.burst], note="It was lost again.")
        elif sent.position != before.position:
            changes.append(sent)
            record_new_position(bench, sent, truth, before.time_s)
    earlier, later = max(pairwise([*changes, heard[-1]]), key=lambda pair: pair[1].time_s - pair[0].time_s)
    # Each of the two fixes was taken at some time in the period before its burst.
    sigma_s = (heard[-1].time_s - first.time_s) / (len(heard) - 1) * math.sqrt(2 / 12)
    bench.record_value(
        "406.update_interval_s",
        Estimate(later.time_s - earlier.time_s, sigma_s),
        captures=[earlier.burst, later.burst],
        at_least=later is not changes[-1] and later is heard[-1],
    )


def _follow_second_generation(bench: Bench, truth: Truth) -> None:
    """Fresh fixes early and late in the first half hour; no signal past the first hour; and then a signal again."""
    activated_s = bench.beacon.activated().value
    *_, (_, _, period_s) = bench.table("406.schedule")
    fresh = [next_with_fix_field(bench) for _ in range(_FRESH_BURSTS)]
    pass_over(bench, "Waiting for the end of the first half hour", activated_s + _FRESH_UNTIL_S - _MARGIN_S)
    fresh += [next_with_fix_field(bench) for _ in range(_LATE_FRESH_BURSTS)]
    bench.beacon.gnss(on=False)
    lost_s = bench.now_s()
    _record_fresh(bench, truth, fresh)

    stale = []
    for age_s in (HOUR_S - HOURS_WITHIN_S - 2 * period_s, HOUR_S + HOURS_WITHIN_S):
        pass_over(bench, "Without a GNSS signal", activated_s + age_s)
        stale.append(next_with_fix_field(bench))
    last, captures = fresh[-1], [each.burst for each in stale]
    reach_m = _KEPT_WITHIN_M + distance_m(*truth(last.time_s), *truth(lost_s))
    kept = all(
        each.position and last.position and distance_m(*each.position, *last.position) <= reach_m for each in stale
    )
    bench.record_value("406.position_kept", kept, captures=captures)
    faults = [
        *filter(None, (hours_fault(each.fields, each.time_s - activated_s) for each in (*fresh, *stale))),
        *(fault for each in stale for fault in _fix_age_faults(each, last.time_s, lost_s)),
    ]
    bench.record_value("406.elapsed_times", "; ".join(faults[:2]) or "correct", captures=captures)
    _record_renewal(bench)


def _record_fresh(bench: Bench, truth: Truth, heard: list[Sent]) -> None:
    faults, captures = [], [each.burst for each in heard]
    for sent in heard:
        fields = sent.fields
        if sent.position is None or fields["minutes_since_location"] != 0:
            faults.append("A burst has no position, or says that it is a minute old or more")
        elif fields["gnss_status"] not in ("2d", "3d") or fields["hdop"] is None:
            faults.append("A position comes without its 2D or 3D status and its dilution of precision")
    for before, sent in pairwise(heard):
        if sent.position == before.position and distance_m(*truth(before.time_s), *truth(sent.time_s)) > _MOVED_M:
            faults.append("A burst repeats the position of the one before, though the beacon has moved")
    bench.record_value("406.fresh_fixes", "; ".join(dict.fromkeys(faults)) or "correct", captures=captures)
    errors = [
        (position_error_m(each.position, truth, each.time_s - _FRESH_WITHIN_S, each.time_s), each.burst)
        for each in heard
        if each.position
    ]
    if errors:
        error_m, burst = max(errors, key=lambda pair: pair[0])
        bench.record_value("406.position_error_m", Estimate(error_m, 0.0), captures=[burst])


def _fix_age_faults(sent: Sent, earliest_fix_s: float, latest_fix_s: float) -> Iterator[str]:
    minutes = sent.fields["minutes_since_location"]
    least_s, most_s = sent.time_s - latest_fix_s, sent.time_s - earliest_fix_s + _FRESH_WITHIN_S
    if minutes is None or not (least_s - _FIX_AGE_WITHIN_S) // 60 <= minutes <= (most_s + _FIX_AGE_WITHIN_S) // 60:
        said = "no age" if minutes is None else f"{minutes} min"
        yield f"For a fix that is {least_s / 60:.1f} min old the message gives {said}"


def _record_renewal(bench: Bench) -> None:
    """The time from the signal's return to the next fix, which the message dates to the minute."""
    _, longest_s = bench.setup.limits.bounds("406.update_interval_s")
    if not math.isfinite(longest_s):
        raise NotTestedError("no limit says how long to wait for a new fix.")
    give_signal(bench, longest_s + _MARGIN_S)
    on_s = bench.now_s()
    bench.announce("Waiting for a new fix", longest_s)
    while True:
        sent = next_with_fix_field(bench)
        minutes = sent.fields["minutes_since_location"]
        if minutes is not None and (latest_s := sent.time_s - 60 * minutes) > on_s:
            value, ended = _between(max(latest_s - 60 - on_s, 0.0), latest_s - on_s), True
            break
        if sent.time_s > on_s + longest_s + _MARGIN_S:
            value, ended = Estimate(sent.time_s - on_s, sent.start.sigma), False
            break
    note = "From the signal's return to the latest fix that the message shows."
    bench.record_value("406.update_interval_s", value, captures=[sent.burst], at_least=not ended, note=note)
