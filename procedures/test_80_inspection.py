"""The clauses that no instrument here can show. The limits files say what to do and what counts as passing."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.steps import inspection


@pytest.mark.inspection
@procedure(roles=[], takes=lambda plan: 0, operator="inspects, or has prepared the answer")
def test_inspection(bench: Bench, clause_id: str) -> None:
    """The operator does what the clause asks, and attests to the outcome with the values observed and any photographs
    or reports. Where the beacon must still work afterwards, the performance check follows.
    """
    asked, observed = inspection.attest(bench, clause_id)
    if inspection.HEX_ID in observed:
        inspection.compare_label(bench, observed[inspection.HEX_ID])
    if asked.check_after:
        inspection.back_on_bench(bench)
        steps.performance_check(bench)
