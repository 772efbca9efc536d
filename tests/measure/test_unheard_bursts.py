"""A gap excuses only a burst that could have fallen inside it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench import steps
from bench.measure.unheard_bursts import unheard_counts
from tests.campaigns.trials_406 import FIRST, bare
from tests.support import harness


def counts(interval_s, *deaf):
    """For first-generation bursts at 0 s and after an interval, with the analyzer listening but for some spans."""
    edges = [2.0, *(edge for span in deaf for edge in span), interval_s]
    quiet = list(zip(edges[::2], edges[1::2], strict=True))
    return unheard_counts((0, 0), (interval_s, interval_s), quiet, lambda unheard: (47.5, 52.5))


@pytest.mark.parametrize(
    ("interval_s", "deaf", "expected"),
    [
        (50, [], []),
        (100, [], []),
        (100, [(12, 12.012)], []),
        (100, [(5, 45)], []),
        (100, [(49, 51)], [1]),
        (100, [(56, 90)], []),
        (94, [(5, 46)], []),
        (108, [(5, 100)], []),
        (150, [(49, 51)], []),
        (150, [(49, 51), (99, 101)], [2]),
        (600, [(10, 590)], [11]),
        (1000, [(10, 990)], [18, 19, 20]),
    ],
)
def test_only_a_gap_in_the_right_place_explains_an_interval(interval_s, deaf, expected):
    assert counts(interval_s, *deaf) == expected


@given(st.lists(st.floats(47.5, 52.5), min_size=2, max_size=8), st.floats(0.001, 20))
def test_a_beacon_that_kept_its_schedule_is_always_excused(periods_s, reach_s):
    starts_s = [sum(periods_s[: count + 1]) for count in range(len(periods_s))]
    deaf = [(start_s - reach_s, start_s + reach_s) for start_s in starts_s[:-1]]
    assert len(deaf) in counts(starts_s[-1], *deaf)


def soak(folder, beacon, truth, hours):
    starts_s = []

    def long_test(bench):
        steps.switch_on(bench)
        starts_s.append(bench.beacon.activated().value)
        steps.operate(bench, "Soak", hours, check_at_end=False)

    declared = beacon if isinstance(beacon, str) else harness.write_yaml(folder, beacon)
    return harness.run(folder, long_test, declared, truth), starts_s[0]


STEADY = {"406.period_min_s": 50, "406.period_max_s": 50}


@pytest.mark.parametrize("fault", ["drop", "overload", "unlock", "align", "stall"])
@pytest.mark.parametrize("missing", [True, False])
def test_a_gap_beside_a_missing_burst_does_not_excuse_it(tmp_path, fault, missing):
    _, activated_s = soak(tmp_path, bare(FIRST), STEADY, 0.001)
    from_s = round(activated_s) + 4 * 50 + 5
    value = f"analyzer@{from_s}" if fault == "drop" else f"{from_s}-{from_s + (32 if fault == 'stall' else 12)}"
    truth = STEADY | {f"fault.{fault}": value} | ({"406.missing_burst": 5} if missing else {})
    run, _ = soak(tmp_path, bare(FIRST), truth, 0.12)
    assert run.with_verdict("fail") == ({"406.period_s"} if missing else set())


def test_a_gap_over_a_burst_excuses_it(tmp_path):
    _, activated_s = soak(tmp_path, bare(FIRST), STEADY, 0.001)
    due_s = round(activated_s) + 5 * 50
    run, _ = soak(tmp_path, bare(FIRST), STEADY | {"fault.align": f"{due_s - 4}-{due_s + 4}"}, 0.12)
    assert run.value("soak.bursts_seen") == run.value("soak.bursts_expected") - 1
    assert not run.with_verdict("fail", "inconclusive")


def test_dsc_intervals_are_still_judged_after_a_gap(tmp_path):
    run, _ = soak(tmp_path, "vhf-dsc", {"fault.drop": "analyzer@200", "dsc.missing_burst": 5}, 0.5)
    assert run.events("gap")
    assert run.with_verdict("fail") == {"dsc.interval_s"}
