"""Holds clauses, limits, procedures and their boundary tests together, so that none is left without the others."""

import re

import pytest

from limits.loading import load_limits
from tests.campaigns import cases_406, cases_other
from tests.support import harness

EPIRB = {"homing", "satellite", "ais", "gnss", "light", "class-2"}
KINDS = [
    EPIRB | {"t001", "long"},
    EPIRB | {"t001", "long", "rls"},
    EPIRB | {"t001", "short", "user-location", "channel-b"},
    EPIRB | {"t018"},
    {"homing", "homing-only", "class-1"},
    {"dsc", "class-0"},
]
SETS = [(traits, load_limits(traits, extra)) for traits in KINDS for extra in ((), ("M.690-2", "47CFR80", "EN300066"))]
# These have their boundary tests in tests/steps, test_benches.py and test_resume.py.
TESTED_APART = re.compile(r"battery\.|soak\.|chamber\.|inspection\.|.*_disagreement")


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
    assert set(harness.shipped()) - used == {"battery_projection", "nightly"}
    assert all(function.__doc__ for function in harness.shipped().values())


def test_every_bound_of_every_limit_has_a_boundary_case():
    bounds = set()
    for limit in (limit for _, limits in SETS for limit in limits.limits if not TESTED_APART.match(limit.measurement)):
        sides = [side for side in ("low", "high") if limit.about or getattr(limit, side) is not None]
        bounds |= {(limit.id, side) for side in sides or ["value"]}
    assert bounds - {(case.limit, case.side) for case in (*cases_406.CASES, *cases_other.CASES)} == set()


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
