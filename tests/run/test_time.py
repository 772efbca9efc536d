import math
import sys
import time
from datetime import UTC, datetime

import pytest

from bench import clock as clock_module
from bench.clock import RealClock, moment, seconds_between
from bench.run.moments import read_moment
from tests.support import harness


def test_a_jump_of_the_wall_clock_adds_no_time(monkeypatch):
    monkeypatch.setattr("bench.clock._boot_id", lambda: "one boot")
    clock, before = RealClock(100.0), moment()
    monkeypatch.setattr(time, "time", lambda: before["wall_s"] + 86400)
    assert 100 <= clock.now_s() < 3600
    assert seconds_between(before, moment()) < 3600


@pytest.mark.parametrize(
    ("boots", "wall_s", "uptime_s", "gap_s"),
    [
        (("a", "a"), -3600, 1030, 30),
        (("a", "b"), 200, 60, 200),
        (("a", "b"), 5, 60, math.inf),  # The wall clock has lost time, and nothing says how much.
        (("a", "b"), 59, 60, 60),
        (("a", "b"), -5, 60, math.inf),
        (("", ""), 5, 1300, 300),
        (("", ""), 100, 70, 100),
        (("", ""), 40, 70, math.inf),
    ],
)
def test_the_gap_between_two_processes_errs_long(boots, wall_s, uptime_s, gap_s):
    earlier = {"boot": boots[0], "wall_s": 0, "uptime_s": 1000}
    assert seconds_between(earlier, {"boot": boots[1], "wall_s": wall_s, "uptime_s": uptime_s}) == gap_s


@pytest.mark.parametrize("doubted", ["earlier", "later"])
def test_a_gap_across_a_restart_is_unknown_on_a_clock_that_nothing_vouches_for(doubted):
    moments = {
        "earlier": {"boot": "a", "wall_s": 0, "uptime_s": 1000, "trusted": True},
        "later": {"boot": "b", "wall_s": 90, "uptime_s": 60, "trusted": True},
    }
    assert seconds_between(**moments) == 90
    moments[doubted]["trusted"] = False
    assert seconds_between(**moments) == math.inf
    assert seconds_between(moments["earlier"], moments["later"] | {"boot": "a", "uptime_s": 1030}) == 30


@pytest.mark.parametrize(
    ("synchronized", "hardware_behind_s", "trusted"),
    [(True, None, True), (False, 1, True), (False, None, False), (False, 1.7e9, False)],
    ids=["time server", "clock battery", "neither", "flat battery"],
)
def test_linux_needs_a_time_server_or_a_clock_battery(tmp_path, monkeypatch, synchronized, hardware_behind_s, trusted):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(time, "time", lambda: 1.8e9)
    monkeypatch.setattr(clock_module, "_is_synchronized", lambda: synchronized)
    monkeypatch.setattr(clock_module, "_HARDWARE_CLOCK", tmp_path / "since_epoch")
    if hardware_behind_s:
        (tmp_path / "since_epoch").write_text(f"{1.8e9 - hardware_behind_s:.0f}\n", encoding="ascii")
    assert moment()["trusted"] is trusted


@pytest.fixture
def in_london(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be changed here")
    monkeypatch.setenv("TZ", "GMT0BST,M3.5.0/1,M10.5.0")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(("evening", "hours"), [((2027, 3, 27, 22), 8), ((2027, 10, 30, 21), 10), ((2027, 1, 5, 6), 1)])
@pytest.mark.usefixtures("in_london")
def test_until_follows_the_clock_on_the_wall_across_summer_time(evening, hours):
    now = datetime(*evening, tzinfo=UTC)
    assert (read_moment("--until", "07:00", now) - now).total_seconds() == hours * 3600


def test_a_suspended_computer_is_a_gap_and_not_a_soak(tmp_path):
    def slept(bench):
        sleep = bench.clock.sleep
        bench.station.poll()
        bench.clock.sleep = lambda duration_s: sleep(duration_s + 900)
        bench.wait(1)
        bench.clock.sleep = sleep
        assert bench.gaps_s(0) == [901]

    assert "suspended" in harness.run(tmp_path, slept).events("gap")[0]


def test_a_wait_for_what_rounding_has_left_lets_time_pass(tmp_path):
    with harness.opened(tmp_path) as (_, session):
        bench = session.bench
        bench.clock.sleep(32_000)
        before_s = bench.now_s()
        bench.wait(4e-12)
        assert bench.now_s() > before_s
