"""A quick share of the fault campaign; `python -m tests.benchmarks faults` runs 200 trials."""

import os
from dataclasses import replace

import pytest

from tests.campaigns import trials

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the trials use POSIX signals")


def first_seed(wanted):
    return next(seed for seed in range(5000) if wanted(trials.Trial.drawn(seed)))


def in_soak(trial):
    return trials.SOAK_STARTS_S + 1000 < trial.stop_at_s < trials.SOAK_ENDS_S - 2000


def only_link_faults(trial):
    return all(
        key in ("fault.drop", "fault.late") or value.startswith("analyzer")
        for key, value in trial.faults.items()
        if isinstance(value, str)
    ) and all(isinstance(value, str) for value in trial.faults.values())


@pytest.mark.parametrize("stop", sorted(set(trials.STOPS) - {None, "SIGKILL"}))
def test_a_stopped_soak_leaves_the_bench_safe_and_the_clause_inconclusive(tmp_path, stop):
    found = trials.perform(tmp_path, first_seed(lambda each: each.stop == stop and in_soak(each) and not each.faults))
    assert (found.stopped, found.status, found.lost_readings, found.left_unsafe) == (True, "inconclusive", 0, False)


@pytest.mark.parametrize(
    ("beacon", "good", "gap_s", "status"),
    [
        ("epirb", True, 300, "pass"),
        ("homing", True, 20, "pass"),
        ("epirb", False, 20, "fail"),
        ("epirb", True, 4000, "inconclusive"),
    ],
)
def test_a_killed_soak_goes_on_only_after_a_short_gap(tmp_path, beacon, good, gap_s, status):
    def wanted(each):
        same = (each.stop, each.beacon, each.good, each.gap_s) == ("SIGKILL", beacon, good, gap_s)
        return same and in_soak(each) and each.faults and only_link_faults(each)

    found = trials.perform(tmp_path, first_seed(wanted))
    assert (found.stopped, found.status, found.lost_readings, found.left_unsafe) == (True, status, 0, False)


@pytest.mark.parametrize(
    ("beacon", "stop", "gap_s", "status"),
    [
        ("epirb", "SIGTERM", 300, "pass"),
        ("homing", "SIGHUP", 4000, "inconclusive"),
        ("homing", "SIGINT", 20, "inconclusive"),
    ],
)
def test_a_soak_that_is_held_at_a_shutdown_goes_on_as_a_killed_one_does(tmp_path, beacon, stop, gap_s, status):
    drawn = trials.Trial.drawn(first_seed(lambda each: in_soak(each) and each.good and not each.faults))
    found = trials.perform(tmp_path, replace(drawn, beacon=beacon, stop=stop, gap_s=gap_s, on_shutdown="hold"))
    assert (found.stopped, found.status, found.lost_readings, found.left_unsafe) == (True, status, 0, False)


@pytest.mark.parametrize(
    ("kind", "seed"), [("drop analyzer", 1), ("reboot analyzer", 2), ("align", 0), ("late supply", 3)]
)
def test_a_transient_fault_does_not_cost_a_soak_its_verdict(tmp_path, kind, seed):
    trial = trials.Trial.transient(kind, seed)
    assert trials.perform(tmp_path, trial).status == ("pass" if trial.good else "fail")
