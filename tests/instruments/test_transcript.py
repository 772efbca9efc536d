"""The transcript must fail on each thing that it promises to catch."""

import pytest

from instruments.driver import Driver


class Bare(Driver):
    role = "supply"


@pytest.mark.parametrize(
    ("steps", "act", "problem"),
    [
        ([("A?", "1")], lambda driver: driver.link.query("B?"), "in place of"),
        ([], lambda driver: driver.link.query("B?"), "after the last step"),
        ([("A?", "1")], lambda driver: None, "never sent"),
        (["A"], lambda driver: driver.link.write("A"), "no reply shows"),
        (["A"], lambda driver: (driver.link.write("A"), driver.timer.sleep(1)), "waiting, with no reply"),
        ([("A?", "1"), "B"], lambda driver: (driver.link.write("A?"), driver.link.write("B")), "was not read"),
    ],
)
def test_a_departure_fails(script, steps, act, problem):
    driver = script.open(Bare, ("*IDN?", "A,B,C,D"))
    with pytest.raises(AssertionError, match=problem), script.expect(*steps):
        act(driver)
