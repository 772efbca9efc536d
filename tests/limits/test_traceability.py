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
# These have their boundary tests in test_battery.py, test_benches.py, test_inspections.py and test_resume.py.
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


def test_every_row_of_the_requirements_is_a_clause(reference_data):
    text = (reference_data / "standards" / "requirements.md").read_text(encoding="utf-8")
    expected = set()
    for cell in re.findall(r"^\| (`[^|]*`) \|", text, re.MULTILINE):
        names = re.findall(r"`([^`]+)`", cell)
        if " to " in cell:
            names = [f"{names[0][:-1]}{last}" for last in range(int(names[0][-1]), int(names[1][-1]) + 1)]
        names = [names[0].rpartition("-")[0] + name if name.startswith("-") else name for name in names]
        expected |= {name if ":" in name else f"MSC.471:{name}" for name in names}
    found = {clause.id for _, limits in SETS for clause in limits.clauses}
    assert len(expected) == 64
    assert {name for name in found if name.startswith(("M.690-3", "M.693", "MSC"))} == expected
