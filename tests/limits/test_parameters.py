from fnmatch import filter as matching
from typing import get_args

import pytest

from limits.files import read_limits, shipped_names, shipped_quantities
from limits.parameters import NumberRule, TableRule, as_strict, enters, parameter_table
from tests.support import harness

VALUES = [
    (key.partition("@")[0], entry.value)
    for standard in shipped_names()
    for key, entry in read_limits(standard).parameters.items()
]


def rules_for(value):
    return get_args(TableRule if isinstance(value, tuple) else NumberRule)


def test_every_shipped_parameter_has_a_row():
    rows = parameter_table().shipped
    to_write = {
        f"  {name}: {{stricter: {' or '.join(rules_for(value))}, enters: [the ids and procedures that depend on it]}}"
        for name, value in VALUES
        if name not in rows
    }
    assert not to_write, "\n".join(["Add under `shipped` in limits/parameters.yaml:", *sorted(to_write)])


def test_every_row_is_of_a_shipped_parameter_and_suits_its_form():
    rows = parameter_table().shipped
    assert set(rows) <= {name for name, _ in VALUES}
    assert [name for name, value in VALUES if name in rows and rows[name].stricter not in rules_for(value)] == []


def test_whatever_a_parameter_enters_is_a_measurement_or_a_procedure():
    table = parameter_table()
    lists = [*(row.enters for row in table.shipped.values()), *table.by_prefix.values()]
    subjects = [*shipped_quantities(), *harness.shipped()]
    assert {pattern for patterns in lists for pattern in patterns if not matching(subjects, pattern)} == set()


@pytest.mark.parametrize(
    ("parameter", "subject", "entered"),
    [
        ("406.mask", "406.mask_margin_db", True),
        ("406.mask", "406.power_dbm", False),
        ("ambient_c", "dsc.index", True),
        ("supply.tolerance", "dsc.index", True),
        ("gnss.denial_s", "operating_temperature", True),
        ("gnss.our_wait_s", "gnss_hold", True),
        ("timing.record_s", "operating_temperature", True),
        ("406.warm_up_s", "thermal_shock", True),
        ("stowage.our_wait_h", "stowage", True),
        ("stowage.our_wait_h", "battery_life", False),
        ("406.our_count", "406.power_dbm", True),
        ("406.period_our_count", "406.period_s", True),
        ("406.period_our_count", "406.power_dbm", False),
        ("ours.wait_h", "battery_life", True),
    ],
)
def test_a_parameter_enters_what_its_row_or_its_longest_prefix_says(parameter, subject, entered):
    assert enters(parameter, [subject]) is entered


@pytest.mark.parametrize(
    ("parameter", "stricter", "looser"),
    [
        ("stowage.soak_h", 11.0, 10.0),
        ("stowage.recovery_h", 2.0, 3.0),
        ("homing.mask", ((0, 10, -30, -30),), ((0, 10, -20, -20),)),
        ("ais.spurious_bands_hz", ((100, 140),), ((108, 137),)),
        ("normal_range_c", ((20, 30),), ((15, 35),)),
        ("406.channels_hz", ((1, 2),), ((1, 2, 3),)),
    ],
)
def test_a_parameter_is_stricter_one_way_only(parameter, stricter, looser):
    assert as_strict(parameter, stricter, looser)
    assert not as_strict(parameter, looser, stricter)


@pytest.mark.parametrize("parameter", ["ambient_c", "ours.wait_h"])
def test_where_neither_way_is_stricter_only_the_same_value_is_as_strict(parameter):
    assert [as_strict(parameter, value, 23.0) for value in (22.0, 23.0, 24.0)] == [False, True, False]
