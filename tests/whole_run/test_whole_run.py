"""A quick sample of the whole-run simulation; `python -m tests.benchmarks whole_run` runs 500 seeds."""

from collections import Counter

import pytest

from tests.support.processes import posix_only
from tests.whole_run.beacon_faults import FAULTS
from tests.whole_run.drawing import draw
from tests.whole_run.mutations import MUTATIONS
from tests.whole_run.simulation import simulate

pytestmark = posix_only

FOUND_AT = {
    "the storage cap switches judging off": (13449, "no_failure_lost"),
    "the run goes on after a failed make-safe": (17282, "never_unsafe"),
    "the commanded voltage is believed": (25181, "no_false_pass"),
    "nobody listens after switching off": (5488, "never_unsafe"),
    "a stall is not noticed": (5242, "no_false_pass"),
    "any gap excuses a missing burst": (7034, "no_false_pass"),
    "a rejudgement erases a failure": (408, "no_failure_lost"),
    "a half-copied folder is believed": (415, "no_failure_lost"),
    "the cable is not checked": (6512, "no_false_failure"),
    "a resumed run takes the wiring as confirmed": (1242, "never_unsafe"),
    "nothing is checked between the temperatures": (7695, "no_false_pass"),
    "the modulation is measured only in performance checks": (5017, "no_false_pass"),
    "no sweep ends a long test": (120, "no_false_pass"),
}
"""For each defect, a cheap seed and the check that finds it there. A change to the drawing, or to the timing of a
procedure, can call for another seed: `python -m tests.whole_run 0 --search --mutation DEFECT` finds one."""


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_defect_that_is_put_back_is_found_and_the_product_passes_the_same_seed(mutation):
    seed, check = FOUND_AT[mutation]
    mutated, mended = simulate(seed, mutation), simulate(seed)
    assert check in mutated.findings, str(mutated)
    assert not mended.findings, str(mended)


def test_a_good_beacon_on_a_sound_bench_passes():
    result = simulate(294)
    assert (result.outcome, result.looked_at["good_beacon_passes"], result.findings) == ("pass", 1, {}), str(result)


def test_a_seed_gives_the_same_run_again_through_a_fault_a_kill_and_a_resume():
    first, second = simulate(719), simulate(719)
    assert first.faults_struck
    assert [line.partition(",")[0] for line in first.story[:2]] == ["run", "resume"]
    assert first.story[0].endswith("killed")
    assert first == second
    assert not first.findings, str(first)


def test_the_seeds_of_the_benchmark_draw_every_beacon_condition_and_stop():
    cases = [draw(seed) for seed in range(500)]
    conditions = Counter(case.condition.kind if case.fault else "good" for case in cases)
    assert conditions.keys() == {"good", "always", "cold", "hot", "band", "low voltage", "window"}
    assert 0.25 < conditions["good"] / len(cases) < 0.4
    assert {case.beacon for case in cases} == {beacon for fault in FAULTS for beacon in fault.beacons}
    assert {stop.signal for case in cases for stop in case.stops} == {"SIGKILL", "SIGINT", "SIGTERM"}
