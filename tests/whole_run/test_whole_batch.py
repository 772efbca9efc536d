"""A quick sample of the simulation of batches; `python -m tests.benchmarks whole_batch` runs 100 seeds."""

import pytest

from tests.support.processes import posix_only
from tests.whole_run.batch_drawing import draw_batch
from tests.whole_run.mutations import BATCH_MUTATIONS
from tests.whole_run.simulation import simulate_batch

pytestmark = posix_only

FOUND_AT = {
    "the wiring is not proved": (18, "no_false_pass"),
    "nobody listens with no port selected": (833, "no_false_failure"),
}
"""For each defect, a seed and the check that finds it there. To find another:
`python -m tests.whole_run 0 --batch --search --mutation DEFECT`."""


@pytest.mark.parametrize("mutation", BATCH_MUTATIONS)
def test_a_guard_that_is_taken_out_is_missed_and_the_product_passes_the_same_seed(mutation):
    seed, check = FOUND_AT[mutation]
    mutated, whole = simulate_batch(seed, mutation), simulate_batch(seed)
    assert check in mutated.findings, str(mutated)
    assert not whole.findings, str(whole)


def test_a_good_unit_passes_beside_one_that_dies_in_the_cold():
    result = simulate_batch(55)
    outcomes = {serial: unit.outcome for serial, unit in result.units.items()}
    assert (outcomes, result.findings) == ({"A1": "fail", "A2": "pass"}, {}), str(result)
    assert result.units["A2"].looked_at["good_beacon_passes"] == 1


def test_the_seeds_of_the_benchmark_draw_every_size_of_batch_and_the_faults_of_the_switch():
    batches = [draw_batch(seed) for seed in range(100)]
    kinds = {fault.kind for batch in batches for fault in batch.bench_faults}
    assert {len(batch.units) for batch in batches} == {2, 3, 4}
    assert kinds >= {"swapped cables", "stuck switch", "leakage", "trip", "stall", "drop analyzer", "drop switch"}
