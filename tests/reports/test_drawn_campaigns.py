"""Over drawn runs, orders and overrides, neither joining nor rejudging gives a better verdict than the evidence.

What the evidence allows is worked out from what was drawn, without the code that assesses. A seed reproduces a case.
"""

import random
from collections import Counter
from dataclasses import dataclass

import pytest

from limits.errors import InputError
from limits.model import DecisionRule
from reports import joining, manifest, rejudging
from reports.documents import Extras
from reports.record import read_run
from tests.reports.records import Recorder
from tests.support.harness import overrides_file

SEEDS = range(100)
RULES = ("shared-risk", "guard-band", "four-state")
PARAMETERS = ({"chamber.stable_for_s": 900}, {"ambient_c": 25}, {"homing.mask": [[12500, 250000, -40, -40]]})
LOOSER_THAN_STANDARD = {"M.690-3/homing.depth": {"min": 0.5}}
OTHER_LIMITS = (
    {"M.690-3/homing.depth": {"min": 0.9}},
    {"M.690-3/homing.depth": {"max_uncertainty": 0.003}},
    {"LAB/homing.mask_margin_db": {"min": -6}},
    {"LAB/battery.life_h": {"min": 24}},
)
DOUBTFUL_READINGS = (
    ("modulation", "homing.depth", 0.8, 0.004),
    ("modulation", "homing.depth", 0.848, 0.004),
    ("modulation", "homing.depth", 0.852, 0.004),
    ("stowage", "homing.depth", 0.88, 0.004),
    ("nightly", "homing.depth", 0.8, 0.004),
    ("sweep", "homing.direction", "mixed", None),
    ("unwanted_emissions", "homing.mask_margin_db", -5.0, 1.0),
    ("battery_life", "battery.life_h", 40.0, None),
    ("keying", "homing.present", False, None),
)


@dataclass
class Drawn:
    """Limits files, and the measurements whose limits they touch."""

    names: list
    touched: set
    loosens_a_standard: bool


def draw_limits(chance, folder):
    if chance.random() < 0.1:
        return Drawn(["M.690-2"], {"homing.depth", "homing.direction"}, False)
    changes = {}
    for choices, share in ((PARAMETERS, 0.35), ((LOOSER_THAN_STANDARD, *OTHER_LIMITS), 0.35)):
        if chance.random() < share:
            changes |= chance.choice(choices)
    touched = {name.partition("/")[2] for name in changes}
    loosens = LOOSER_THAN_STANDARD.items() <= changes.items()
    return Drawn([overrides_file(folder, changes)] if changes else [], touched, loosens)


def draw_run(chance, folder, day, limits, rule):
    """A run's folder, and whether something other than its readings keeps it from conforming."""
    recorder = Recorder(folder, day=day, extra=limits.names, rule=DecisionRule(name=rule))
    for procedure, *reading in chance.sample(DOUBTFUL_READINGS, chance.choice((0, 0, 1, 1, 2))):
        recorder.procedure(procedure, chance.choice(("finished", "finished", "void", "error")))
        marks = chance.choice(({}, {}, {"withheld": "inconclusive"}, {"series_extreme": "lowest"}, {"at_least": True}))
        recorder.reading(*reading, **marks)
    if chance.random() < 0.8:
        recorder.campaign()
    hindrance = chance.choice(("obstacle", "killed", "unsealed", *[None] * 20))
    if hindrance == "obstacle":
        recorder.event("obstacle", "A lead was off.")
    recorder.close("running" if hindrance == "killed" else "finished")
    if hindrance not in ("killed", "unsealed"):
        manifest.seal(folder)
    return folder, bool(hindrance)


def check(assessment, folders, named, hindered):
    stored = {run.header.run_id: run for run in map(read_run, folders)}
    readings = [reading for run in assessment.runs for reading in stored[run.header.run_id].readings]
    assert len(assessment.runs) == len(folders)
    for reading, entry in zip(readings, assessment.entries, strict=True):
        if reading.verdict == "fail" and reading.id not in named.touched:
            assert (entry.reading.verdict, assessment.verdict) == ("fail", "does-not-conform")
        if reading.verdict == "fail":
            assert entry.reading.verdict in ("fail", "pass")
        if reading.withheld:
            assert entry.reading.verdict == reading.withheld
    if assessment.verdict == "conforms":
        assert not hindered
        assert not named.loosens_a_standard
        assert any(shows_everything(run, assessment.limits) for run in stored.values())
    return [reading for reading, entry in zip(readings, assessment.entries, strict=True) if is_lifted(reading, entry)]


def is_lifted(reading, entry):
    return reading.verdict == "fail" and entry.reading.verdict != "fail"


def shows_everything(run, limits):
    """Whether a run has a whole campaign, under the conditions that every procedure takes from the final limits."""
    is_whole = any(attempt.procedure == "pattern" for attempt in run.attempts)
    return is_whole and all(
        run.header.limits.number(name) == limits.number(name) for name in ("ambient_c", "chamber.stable_for_s")
    )


def outcomes_of(seed, folder):
    chance, nothing = random.Random(seed), Drawn([], set(), False)
    usual = draw_limits(chance, folder), chance.choice(RULES)
    runs = []
    for day in chance.sample(range(9), chance.randint(1, 3)):
        limits, rule = usual if chance.random() < 0.6 else (draw_limits(chance, folder), chance.choice(RULES))
        runs.append(draw_run(chance, folder / f"day-{day}", day, limits, rule))
    folders, hindered = [each for each, _ in runs], any(each for _, each in runs)
    try:
        joined, _ = joining.report(folders, folder / "joined", Extras())
    except InputError as refusal:
        assert "were judged by different" in str(refusal)  # noqa: PT017 - only some draws are refused
    else:
        assert check(joined, folders, nothing, hindered) == []
        yield f"joined: {joined.verdict}"

    named = draw_limits(chance, folder)
    if any(name.startswith("homing.depth") for name in named.touched) and named.names != ["M.690-2"]:
        named.names.insert(0, "M.690-3")  # The edition that the override names.
        named.touched.add("homing.direction")
    rule = chance.choice((None, None, *RULES))
    rejudged, issue, _ = rejudging.rejudge(folders, named.names, folder / "rejudged", Extras(), rule=rule)
    lifted = check(rejudged, folders, named, hindered)
    said = " ".join(name for original in issue.originals for name in original.lifted)
    assert all(reading.id in said for reading in lifted)
    yield f"rejudged: {rejudged.verdict}"
    yield from ["lifted"] * bool(lifted)


def test_no_verdict_is_better_than_its_evidence(tmp_path, monkeypatch):
    for module in (joining, rejudging):
        monkeypatch.setattr(module, "write_documents", lambda *arguments: [])
    outcomes = Counter()
    for seed in SEEDS:
        (tmp_path / str(seed)).mkdir()
        try:
            outcomes.update(outcomes_of(seed, tmp_path / str(seed)))
        except AssertionError as error:
            pytest.fail(f"Seed {seed}: {error}")
    # The draws reach each verdict by each command, and a failure that is lifted.
    assert len(outcomes) == 7
    assert min(outcomes.values()) >= 2, outcomes
