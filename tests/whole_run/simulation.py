"""One seed from end to end: draw its case, run it, and check what came of it."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.whole_run import disturbances, running
from tests.whole_run.batch_drawing import draw_batch
from tests.whole_run.case import BatchCase, Case
from tests.whole_run.checks import BATCH_CHECKS, CHECKS
from tests.whole_run.drawing import draw
from tests.whole_run.outcome import outcome


@dataclass(frozen=True)
class Result:
    case: Case
    outcome: str
    story: list[str]
    """How each process and each attempt ended."""
    faults_struck: list[str]
    """The kinds of those bench faults that came while the run lasted."""
    stops_struck: int
    beacon_was_faulty: bool
    """Whether it ever ran under its fault's condition."""
    looked_at: dict[str, int]
    """By check, how many things it had to look at."""
    findings: dict[str, list[str]]
    """By check, for those that found something."""

    def __str__(self):
        return f"{self.case}\n\n{self.account()}"

    def account(self):
        """What happened and what was found, in words."""
        found = [f"FOUND by {check}: {text}" for check, texts in self.findings.items() for text in texts]
        struck = f"Bench faults that struck: {', '.join(self.faults_struck) or 'none'}"
        ending = [struck, f"Outcome: {self.outcome}", *(found or ["Nothing was found."])]
        return "\n".join([*self.story, "", *ending])


@dataclass(frozen=True)
class BatchResult:
    case: BatchCase
    units: dict[str, Result]
    """By serial."""

    @property
    def findings(self):
        """By check, what it found in any of the units."""
        found = {}
        for serial, unit in self.units.items():
            for check, texts in unit.findings.items():
                found.setdefault(check, []).extend(f"{serial}: {text}" for text in texts)
        return found

    def __str__(self):
        accounts = (f"== {serial} ==\n{unit.account()}" for serial, unit in self.units.items())
        return "\n\n".join([str(self.case), *accounts])


def simulate(seed, mutation=None, folder=None):
    """`mutation` names a defect to put back. The run folders are kept if an empty `folder` is given for them."""
    case = draw(seed)
    with tempfile.TemporaryDirectory() as scratch:
        history = running.run(case, Path(folder or scratch), mutation)
    return _checked(case, history, CHECKS)


def simulate_batch(seed, mutation=None, folder=None):
    """As `simulate`, for the batch that the seed draws."""
    batch = draw_batch(seed)
    with tempfile.TemporaryDirectory() as scratch:
        histories = running.run_batch(batch, Path(folder or scratch), mutation)
    units = {serial: _checked(case, histories[serial], BATCH_CHECKS) for serial, case in batch.units.items()}
    return BatchResult(batch, units)


def _checked(case, history, checks):
    said = {check.__name__: list(check(case, history)) for check in checks}
    first = history.truths[0]
    return Result(
        case=case,
        outcome=outcome(case, history.report),
        story=list(_story(history)),
        faults_struck=[each.kind for each in disturbances.struck(case, first)],
        stops_struck=len(disturbances.stops(first)),
        beacon_was_faulty=any(spell.faulty for spell in first.spells),
        looked_at={name: len(texts) for name, texts in said.items()},
        findings={name: list(filter(None, texts)) for name, texts in said.items() if any(texts)},
    )


def _story(history):
    for index, truth in enumerate(history.truths):
        for ending in truth.endings:
            command = "retest" if index else ending.command
            yield f"{command}, {ending.start_s:.0f} to {ending.end_s:.0f} s: {ending.words}"
        for attempt in history.report.runs[index].attempts if history.report else ():
            yield f"  {attempt.procedure} from {attempt.start_s:.0f} s: {attempt.state}. {attempt.note}".rstrip()
