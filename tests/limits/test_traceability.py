"""Holds clauses, limits, procedures and their boundary tests together, so that none is left without the others."""

import re

import pytest

from limits.files import read_limits
from limits.loading import load_limits
from tests.campaigns import cases_406, cases_operation, cases_other
from tests.support import harness

EPIRB = {"homing", "satellite", "ais", "gnss", "light", "class-2"}
KINDS = [
    EPIRB | {"t001", "long", "tcxo", "gnss-self-test"},
    EPIRB | {"t001", "long", "rls", "return-link", "channel-c"},
    EPIRB | {"t001", "short", "user-location", "channel-b"},
    EPIRB | {"t018", "return-link", "gnss-self-test"},
    EPIRB | {"t018", "return-link", "two-way"},
    {"homing", "homing-only", "class-1"},
    {"dsc", "class-0"},
]
SETS = [(traits, load_limits(traits, extra)) for traits in KINDS for extra in ((), ("M.690-2", "47CFR80", "EN300066"))]
# These have their boundary tests in tests/steps, test_benches.py, test_resume.py and test_batch_limits.py.
TESTED_APART = re.compile(r"batch\.|battery\.|soak\.|chamber\.|inspection\.|.*_disagreement|.*_change_db")


@pytest.mark.parametrize(("traits", "limits"), SETS)
def test_every_clause_has_procedures_that_run_and_limits_that_can_fail_it(traits, limits):
    limited = {name for limit in limits.limits for name in limit.clauses}
    assert limited <= {clause.id for clause in limits.clauses}
    for clause in limits.clauses:
        assert clause.id in limited or clause.inspection or clause.includes or clause.every_reading, clause.id
        for name in clause.procedures:
            applies = harness.declared(harness.shipped()[name.partition("[")[0]]).applies
            assert not applies or traits & set(applies), f"{name} would not run for {clause.id}"


def test_every_procedure_serves_a_clause_and_says_its_method():
    used = {name.partition("[")[0] for _, limits in SETS for clause in limits.clauses for name in clause.procedures}
    assert set(harness.shipped()) - used == {"battery_projection", "nightly", "screening"}
    assert all(function.__doc__ for function in harness.shipped().values())


def test_every_bound_of_every_limit_has_a_boundary_case():
    bounds = set()
    for limit in (limit for _, limits in SETS for limit in limits.limits if not TESTED_APART.match(limit.measurement)):
        sides = [side for side in ("low", "high") if limit.about or getattr(limit, side) is not None]
        bounds |= {(limit.id, side) for side in sides or ["value"]}
    assert (
        bounds - {(case.limit, case.side) for case in (*cases_406.CASES, *cases_operation.CASES, *cases_other.CASES)}
        == set()
    )


PARAGRAPHS = {
    "M.690-3": ("a b c d e"),
    "M.693-1": (
        "1-locating 1-battery 1-temperature 1-icing 1-wind 1-stowage 2-emission 2-tolerance 2-bandwidth "
        "2-antenna 2-power 3-format 3-bursts"
    ),
    "MSC.471": (
        "A1 A2.1 A2.2 A2.3.1 A2.3.2 A2.3.3 A2.3.4 A2.3.5 A2.3.6 A2.3.7 A2.3.8 A2.3.9 A2.3.10 A2.3.11 A2.3.12 "
        "A2.3.13 A2.3.14 A2.3.15 A2.3.16 A2.4 A2.5.1 A2.5.2 A2.5.3 A2.5.4 A2.6.1 A2.6.2 A2.6.3 A3.1 A3.2 A3.3 "
        "A3.4 A4.1 A4.2 A5.1 A5.2 B1 B2 B3 B4.1 B4.2 B5.1 B5.2 B5.3 B5.4 B5.5 C"
    ),
}
"""The numbered requirements of the three main standards."""


def test_every_paragraph_of_the_main_standards_is_a_clause():
    expected = {f"{standard}:{each}" for standard, paragraphs in PARAGRAPHS.items() for each in paragraphs.split()}
    found = {clause.id for _, limits in SETS for clause in limits.clauses}
    assert len(expected) == 64
    assert {name for name in found if name.startswith(("M.690-3", "M.693", "MSC"))} == expected


NUMBERED = {
    "T.001": (
        "2.1 2.2.1 2.2.2 2.2.3 2.2.4 2.2.4.1 2.2.4.2 2.2.4.3 2.2.4.4 2.3.1 2.3.2 2.3.3 2.3.4 2.3.5 2.3.6 2.3.7 2.3.8 "
        "3 3.2 3.3 3.4 4.1 4.2.1 4.2.2 4.2.3 4.3 4.4 4.5.1 4.5.2 4.5.3 4.5.4 4.5.5 4.5.5.1 4.5.5.2 4.5.5.3 4.5.5.4 "
        "4.5.5.5 4.5.5.6 4.5.6 4.5.6.1 4.5.7 4.5.7.1 4.5.7.2 4.5.7.2.1 4.5.7.2.2 4.5.7.3 4.5.7.4 4.5.7.5 4.5.8 4.5.9 "
        "4.5.10 4.5.11"
    ),
    "T.018": (
        "1.3 1.4 1.5 2.1 2.2.1 2.2.2 2.2.3 2.2.4 2.2.5 2.2.6 2.2.7 2.3.1 2.3.1.1 2.3.1.2 2.3.2 2.3.3 2.3.4 2.3.5 2.4.1 "
        "2.4.2 2.4.3 2.5 3 3.1 3.2 3.3 3.4 3.5 3.6 3.7 4.1 4.2.1 4.2.2 4.2.3 4.3 4.4 4.5.1 4.5.1.1 4.5.2 4.5.3 4.5.4 "
        "4.5.4.1 4.5.4.2 4.5.5 4.5.5.1 4.5.5.2 4.5.5.3 4.5.5.4 4.5.6 4.5.6.1 4.5.7 4.5.7.1 4.5.7.2 4.5.7.3 4.5.8 4.5.9 "
        "4.5.9.1 4.5.9.2 4.5.9.2.1 4.5.9.2.2 4.5.9.3 4.5.9.4 4.5.9.5 4.5.10 4.5.11 4.5.12 4.5.13 4.5.14 4.5.15 4.5.16 "
        "4.5.17 4.5.17.1 4.5.17.2 4.5.17.2.1 4.5.17.2.2 4.5.17.3 4.5.17.3.1 4.5.17.3.2 4.5.17.4 4.5.17.5"
    ),
}
"""The numbered paragraphs of T.001 Issue 4 Rev. 12 and T.018 Issue 1 Rev. 12, less mere headings and the parts of a
paragraph that is for ELTs alone."""


@pytest.mark.parametrize("standard", NUMBERED)
def test_every_numbered_paragraph_has_a_clause_or_says_why_not(standard):
    file = read_limits(standard)
    answered = {name.partition(":")[2].partition("-")[0] for name in (*file.clauses, *file.not_covered)}
    answered |= {paragraph for clause in file.clauses.values() for paragraph in clause.covers}
    assert not answered & set(file.not_binding)
    assert (answered | set(file.not_binding)) - {"Annex A"} == set(NUMBERED[standard].split())
