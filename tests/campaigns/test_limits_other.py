"""Each bound in `cases_other`, through the real procedures on the simulated bench."""

import pytest

from bench.setup.loading import EXAMPLES
from limits.parsing.yaml_file import read_yaml
from tests.campaigns.cases_other import SHORTER, TRIALS
from tests.support import harness


def performed(folder, trial, which):
    chosen = {move.key: getattr(move, which) for move in trial.moves if getattr(move, which) is not None}
    left_out = [key.removeprefix("declared.") for key in chosen if key.startswith("declared.")]
    if left_out:
        kept = {key: each for key, each in read_yaml(EXAMPLES / f"{trial.beacon}.yaml").items() if key not in left_out}
        return harness.run(folder, "equipment", harness.write_yaml(folder, kept))
    return harness.run(
        folder,
        trial.procedures,
        trial.beacon,
        trial.truth | chosen,
        parameters=shorter(trial.beacon),
        limits=trial.sets,
    )


def shorter(beacon):
    return {name: value for name, value in SHORTER.items() if beacon == "epirb" or name.startswith("pattern.")}


def failed_limits(outcome):
    return {each.limit for reading in outcome.run.readings for each in reading.judgements if each.verdict == "fail"}


def clauses_of(outcome, limit_id):
    """A limit that names no clause counts for those of the procedures, which must all have run."""
    limits, run = outcome.assessment.limits, {attempt.procedure for attempt in outcome.run.attempts}
    named = next(limit.clauses for limit in limits.limits if limit.id == limit_id)
    whole = [each for each in limits.clauses if each.procedures and set(each.procedures) <= run]
    return named or [each.id for each in whole if not (each.includes or (each.inspection and len(run) == 1))]


@pytest.mark.parametrize("trial", TRIALS, ids=lambda trial: trial.name)
def test_just_inside_passes(tmp_path, trial):
    outcome = performed(tmp_path, trial, "inside")
    assert failed_limits(outcome) == set(trial.fail_in_both.split())
    for move in trial.moves:
        for limit in move.limits.split():
            # That a signal is there is recorded only when it is not.
            assert outcome.verdicts(limit) == (set() if limit.endswith(".present") else {"pass"}), limit
            if not move.binds_first:
                assert {outcome.status(clause) for clause in clauses_of(outcome, limit)} == {"pass"}, limit


@pytest.mark.parametrize("trial", TRIALS, ids=lambda trial: trial.name)
def test_just_outside_fails(tmp_path, trial):
    outcome = performed(tmp_path, trial, "outside")
    moved = {limit for move in trial.moves for limit in move.limits.split()}
    assert failed_limits(outcome) == moved | {*trial.also_fail.split(), *trial.fail_in_both.split()}
    for limit in moved:
        assert {outcome.status(clause) for clause in clauses_of(outcome, limit)} == {"fail"}, limit
    assert outcome.assessment.verdict == "does-not-conform"
