"""The clauses that no instrument here can show. The limits files say what to do and what counts as passing."""

import pytest

from bench.api import Bench, inspect_clause, procedure


@pytest.mark.inspection
@procedure(
    roles=[], takes=lambda plan: 0, operator="inspects, or has prepared the answer", measures=["inspection.passed"]
)
def test_our_inspection(bench: Bench, clause_id: str) -> None:
    """The operator carries out the clause's test, and attests to the outcome with the values observed and any
    photographs or reports. Where the beacon must still work afterwards, the performance check follows."""
    inspect_clause(bench, clause_id)
