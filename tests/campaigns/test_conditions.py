"""A seeded sample of the condition matrix, each fault alone. `python -m tests.benchmarks conditions` runs it all."""

import random
from itertools import cycle
from pathlib import Path

import pytest

from tests.campaigns import conditions
from tests.campaigns.condition_faults import CONDITIONS, NOT_ASKED

ASKED = conditions.asked()
SAMPLE = [
    random.Random(condition).choice([cell for cell in ASKED if cell[1:] == (beacon, condition)])
    for condition, beacon in zip(CONDITIONS, cycle(conditions.BEACONS))
]


def test_every_cell_has_a_fault_or_a_reason_in_the_manual():
    assert [cell for cell in ASKED if conditions.fault_of(cell) is None] == []
    manual = (Path(__file__).parents[2] / "docs" / "figures.md").read_text("utf-8")
    assert [why for *_, why in NOT_ASKED if why not in manual] == []


NEEDS_THE_WIDEST_CAPTURE = conditions.Cell("406.out_of_band", "second-generation", "after 40 h")


@pytest.mark.parametrize("cell", [*SAMPLE, NEEDS_THE_WIDEST_CAPTURE], ids=" ".join)
def test_a_fault_that_comes_only_under_one_condition_is_caught(cell):
    assert conditions.missed([cell]) == []


def test_a_cell_is_missed_if_its_fault_is_not_there(monkeypatch):
    cell = conditions.Cell("self_test.frame_sync", "epirb", "cold")
    monkeypatch.setitem(CONDITIONS, "cold", "below_c:-30")
    assert conditions.missed([cell]) == [cell]
