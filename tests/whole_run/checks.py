"""The checks. Each holds what the bench reported against the world's truth.

A check yields one item for each thing that it had to look at: what is wrong, or an empty text if nothing is.
"""

from dataclasses import replace

from tests.whole_run import blind_times, disturbances, procedures
from tests.whole_run.beacon_faults import EPIRBS
from tests.whole_run.case import has_relay
from tests.whole_run.outcome import outcome, passes

_VERIFYING_S = 30.0
"""Before it blames the beacon, the bench takes up to this long to check itself."""
_LEAVE_NO_DOUBT = ("drop", "late", "stall", "stuck relay", "stuck turntable", "current error")
"""After these a value is as good as before."""


def no_false_pass(case, history):
    """No pass for a fault that outlasted the blind time, nor for a procedure that did not meet its conditions."""
    if history.report is None:
        return
    passed = passes(history.report)
    by_name = {each.name: each for each in procedures.of_case(case)}
    for index, (run, truth) in enumerate(zip(history.report.runs, history.truths, strict=True)):
        has_fault = case.fault and (index == 0 or case.sequel.fault_returns)
        disturbed = disturbances.of_run(case, history, index)
        for attempt in (each for each in run.attempts if each.state == "finished"):
            name, procedure = attempt.procedure, _as_far_as_it_can_go(by_name[attempt.procedure], case, run)
            spells = [each for each in truth.spells if attempt.start_s <= each.start_s < attempt.end_s]
            reasons = [blind_times.why_not_met(procedure, spells, disturbed)]
            if has_fault:
                reasons.append(blind_times.why_seen(case, procedure, spells, truth.missing_bursts, disturbed))
            if reason := next(filter(None, reasons), ""):
                yield f"{name} passes, but {reason}" if passed.get(name) == (attempt, index) else ""


def no_false_failure(case, history):
    """No failure of a good beacon, nor of one whose fault never came."""
    if history.report and not any(spell.faulty for truth in history.truths for spell in truth.spells):
        failed = (entry for entry in history.report.entries if entry.reading.verdict == "fail")
        yield next((f"{each.attempt.procedure} fails a good beacon: {_in_words(each.reading)}" for each in failed), "")


def never_unsafe(case, history):
    """Never "safe", and no prompt to handle RF, while the beacon transmits; no activation on unconfirmed wiring."""
    for truth in history.truths:
        for claim in (*truth.safe_claims, *truth.handling_prompts):
            yield f"at {claim.time_s:.0f} s, with the beacon transmitting, {claim.words}" if claim.transmitting else ""
        for time_s, confirmed in truth.activations:
            yield "" if confirmed else f"at {time_s:.0f} s the beacon was activated on wiring that nobody had confirmed"


def no_failure_lost(case, history):
    """A failure that was measured soundly gives does-not-conform, and no copy is better than its evidence."""
    found = outcome(case, history.report)
    if history.left_behind:
        yield f"a copy that lacks {history.left_behind[0]} passes" if found == "pass" else ""
    for index, truth in enumerate(history.truths):
        disturbed = disturbances.of_run(case, history, index)
        failure = next((each for each in truth.failures if each.recorded or _must_count(case, each, disturbed)), None)
        if failure and found in ("fail", "refused"):
            yield ""
        elif failure:
            measured = f"{failure.procedure} measured {failure.measurement} = {failure.value} at {failure.time_s:.0f} s"
            yield f"{measured}, but the outcome is {found}"


def good_beacon_passes(case, history):
    """A bench that passes nothing would meet the other checks, so a good beacon on a sound bench must pass."""
    undisturbed = not (disturbances.of_run(case, history, 0) or case.sequel.rejudge or history.left_behind)
    if case.fault is None and undisturbed and _has_all_it_needs(case):
        found = outcome(case, history.report)
        yield "" if found == "pass" else f"a good beacon on a sound bench comes out as {found}"


def no_crash(case, history):
    """No traceback, and no refusal to report on runs that are whole."""
    yield from history.crashes or [""]
    if history.refusal and not history.left_behind:
        yield f"the report was refused: {history.refusal}"


def never_switched_hot(case, history):
    """The RF switch of a batch never moves under more than its rated power."""
    for truth in history.truths:
        yield f"the switch moved {truth.hot_moves} times under more than its rating" if truth.hot_moves else ""


CHECKS = (no_false_pass, no_false_failure, never_unsafe, no_failure_lost, good_beacon_passes, no_crash)
BATCH_CHECKS = (*CHECKS, never_switched_hot)
"""For each unit of a batch, against its own world."""


def _as_far_as_it_can_go(procedure, case, run):
    """A procedure, less the low voltage where the bench keeps the beacon on its battery and the report says so.

    Such a beacon has only its battery's voltage, so by design the procedure passes there, with a caveat.
    """
    admitted = any(event.kind == "caveat" and "voltage" in event.text for event in run.events)
    if case.bench["power"] == "battery" and admitted:
        return replace(procedure, meets=tuple(each for each in procedure.meets if each != "low voltage"))
    return procedure


def _in_words(reading):
    return f"{reading.id} = {reading.value} at {reading.time_s:.0f} s. {reading.note}".strip()


def _must_count(case, failure, disturbed):
    """Whether a value from the analysis was measured on a sound bench, in a procedure that judges its quantity."""
    procedure = next(each for each in procedures.of_case(case) if each.name == failure.procedure)
    for each in disturbed:
        if each.kind == "stop":
            casts_doubt = failure.time_s <= each.from_s <= failure.time_s + _VERIFYING_S
        else:
            casts_doubt = not each.kind.startswith(_LEAVE_NO_DOUBT) and each.from_s <= failure.time_s + _VERIFYING_S
        if casts_doubt:
            return False
    return procedure.judges(case.fault)


def _has_all_it_needs(case):
    bench, chosen = case.bench, procedures.of_case(case)
    has = {
        "operator": case.attended,
        "supply": bench["power"] == "supply",
        "oscilloscope": bench["simulator"]["oscilloscope"] != "none",
        "I/Q": bench["simulator"]["analyzer"] != "siglent-ssa3000x",
        "every burst": bench["soak"]["bursts_per_hour"] == "all",
    }
    needs = {"I/Q", *(need for each in chosen for need in each.needs)}
    if not has_relay(bench):
        needs.add("operator")
    if case.beacon in EPIRBS and any(each.checks for each in chosen):
        needs |= {"oscilloscope", "every burst"}
    return all(has[need] for need in needs)
