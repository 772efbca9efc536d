"""`plan --start`: clock times and the operator's calls."""

import re
from datetime import UTC, datetime

import pytest
import yaml

from bench.run.diary import Prompt, WorkingHours, diary_lines, read_start
from bench.setup.loading import EXAMPLES
from limits.errors import InputError
from tests.support import harness
from tests.support.processes import BENCH, call

SMALL_LAB = """
shielding: closed-coaxial-path
power: battery
instruments:
  analyzer: {address: "TCPIP::127.0.0.1::9::SOCKET", calibration_due: 2099-01-01}
  chamber: {driver: operator, calibration_due: 2099-01-01}
paths: {conducted: {losses: [40 dB], uncertainty_db: 0.2}}
"""


def test_a_small_lab_learns_of_the_calls_that_its_run_makes(tmp_path):
    (tmp_path / "bench.yaml").write_text(SMALL_LAB, encoding="utf-8")
    (tmp_path / "beacon.yaml").write_text((EXAMPLES / "homing.yaml").read_text("utf-8"), encoding="utf-8")
    done = call(tmp_path, *BENCH, "plan", "-k", "stowage or pattern", "--start", "2027-01-04 13:00")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "pattern, not-tested: the bench has no positioner" in done.stdout
    assert "Mon 2027-01-04 13:00  Check that the beacon is in the chamber" in done.stdout
    assert re.search(r"^Tue 2027-01-05 0[0-7]:\d\d  OUTSIDE HOURS", done.stdout, re.MULTILINE)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["beacon.yaml", "bench.yaml"]

    by_hand = yaml.safe_load("simulator: {chamber: operator, supply: none}")
    took_h = harness.run(tmp_path, "stowage", bench=by_hand).run.progress.time_s / 3600
    assert int(re.search(r"the end, after (\d+) h", done.stdout)[1]) == int(took_h)


def test_prompts_close_together_are_one_call_and_a_weekend_is_outside_hours():
    friday = datetime(2027, 1, 8, 16, 0).astimezone(UTC)
    prompts = [Prompt(60 * minutes, "Switch.") for minutes in (0, 10, 55, 65, 20 * 60, 65 * 60)]
    lines = diary_lines([], prompts, friday, WorkingHours.read("8:00-17:00"))
    assert [line for line in lines if "Switch" in line] == [
        "Fri 2027-01-08 16:00  Switch. Then 1 more, until 16:10.",
        "Fri 2027-01-08 16:55  OUTSIDE HOURS  Switch. Then 1 more, until 17:05.",
        "Sat 2027-01-09 12:00  OUTSIDE HOURS  Switch.",
        "Mon 2027-01-11 09:00  Switch.",
    ]
    assert lines[-2].startswith("4 calls with 6 prompts; 2 outside")


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_start, "Monday"),
        (read_start, "2027-01-04"),
        (read_start, "2027-13-04 08:00"),
        (WorkingHours.read, "17:00-8:00"),
    ],
)
def test_a_time_that_is_not_clear_is_refused(read, text):
    with pytest.raises(InputError, match="such as"):
        read(text)
