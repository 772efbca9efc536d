from typing import get_args

import pytest

from bench.results import ids
from limits.errors import InputError
from limits.files import Group, measurements_in, shipped_quantities
from limits.loading import load_limits


@pytest.mark.parametrize("group", get_args(Group))
def test_every_group_has_members_and_some_capture_yields_them(group):
    yielded = {name for key, names in vars(ids).items() if key.isupper() for name in names}
    yielded |= set(ids.SELF_TEST.values())
    assert set() < set(measurements_in(group)) <= yielded


def test_each_mark_of_a_self_test_stands_for_a_finding_of_any_burst():
    assert set(ids.SELF_TEST) <= set(measurements_in("406-burst"))


def test_a_group_is_no_part_of_the_limits_that_a_run_stores(saved):
    assert set(shipped_quantities()["homing.depth"].model_dump()) == {"title", "unit", "budget", "per_cent"}
    ours = saved("quantities:\n  ours.depth: {title: Ours, group: modulation}\n", "ours.yaml")
    with pytest.raises(InputError, match="group"):
        load_limits({"homing", "class-2"}, [str(ours)])
