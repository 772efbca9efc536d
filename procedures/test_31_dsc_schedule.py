"""ITU-R M.693 section 3: the growing interval between DSC bursts."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure


@pytest.mark.dsc
@procedure("dsc", takes=lambda plan: plan.bursts(plan.number("dsc.bursts")))
def test_dsc_schedule(bench: Bench) -> None:
    """The bursts are timed from activation, with N = 0 for the first interval. Each interval is judged start to start;
    it is also given end to start, which the standard might mean, and flagged where that would change the result.
    """
    steps.switch_on(bench)
    with bench.unbroken():
        bursts = [steps.burst_tracker(bench).next(timed=True) for _ in range(round(bench.number("dsc.bursts")))]
    for burst in bursts:
        bench.record(burst.measured, "dsc.sequences")
    for burst in bursts[1:]:
        (name, interval, conditions), (pause_name, pause, _) = burst.derived
        verdicts = {bench.recorder.draft(name, value, conditions).verdict for value in (interval, pause)}
        note = "Timed end to start, the result would differ." if len(verdicts) > 1 else ""
        bench.record_value(name, interval, conditions, captures=[burst.measured], note=note)
        bench.record_value(pause_name, pause, conditions)
