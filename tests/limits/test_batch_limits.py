"""The laboratory's figures for a batch, at their boundaries."""

import pytest

from limits.judging import judge
from limits.loading import load_limits
from limits.model import DecisionRule

FIRST = {"homing", "satellite", "t001", "class-2"}
SECOND = {"homing", "satellite", "t018", "class-2"}
DSC = {"dsc", "class-0"}


def verdicts(limits, measurement_id, *values):
    return [each.verdict for value in values for each in judge(limits, DecisionRule(), measurement_id, value, None, {})]


@pytest.mark.parametrize(
    ("traits", "longest_s"), [(FIRST, 1800), ({"homing", "homing-only", "class-1"}, 1800), (SECOND, 2700), (DSC, 14400)]
)
def test_each_kind_of_beacon_has_one_limit_on_each_figure_and_none_fails_it(traits, longest_s):
    limits = load_limits(traits)
    assert verdicts(limits, "batch.observed_share", 0.1, 0.099) == ["pass", "inconclusive"]
    assert verdicts(limits, "batch.longest_unheard_s", longest_s, longest_s + 1) == ["pass", "inconclusive"]
    assert verdicts(limits, "batch.isolation_db", 60, 59.9) == ["pass", "error"]


@pytest.mark.parametrize(("traits", "variant"), [(FIRST, ""), (SECOND, "@t018"), (DSC, "@dsc")])
def test_overrides_change_the_figures(tmp_path, traits, variant):
    file = tmp_path / "ours.yaml"
    file.write_text(
        "format: 1\noverrides:\n"
        "  LAB/batch.observed_share: {min: 20 %, reason: Ours}\n"
        f"  LAB/batch.longest_unheard_s{variant}: {{max: 10 min, reason: Ours}}\n"
        "  LAB/batch.isolation_db: {min: 70, reason: Ours}\n"
    )
    limits = load_limits(traits, [str(file)])
    assert verdicts(limits, "batch.observed_share", 0.2, 0.19) == ["pass", "inconclusive"]
    assert verdicts(limits, "batch.longest_unheard_s", 600, 601) == ["pass", "inconclusive"]
    assert verdicts(limits, "batch.isolation_db", 70, 69) == ["pass", "error"]
