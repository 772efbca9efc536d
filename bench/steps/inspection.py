"""What the operator attests, from a prepared file or the terminal."""

from pathlib import Path

from bench.control.bench import Bench
from bench.control.operator import SCRIPTED
from bench.results.entry import Entry
from bench.steps.common import capture_burst, performance_check, restore
from limits.model import Inspection
from reports.model import Attestation

HEX_ID = "Hex ID"
"""An observation of this name is compared with the identity that the beacon sends."""


def inspect_clause(bench: Bench, clause_id: str) -> None:
    """Have a clause inspected and record the outcome. Where the beacon must still work afterwards, check that."""
    asked, observed = _attest(bench, clause_id)
    if HEX_ID in observed:
        _compare_label(bench, observed[HEX_ID])
    if asked.check_after:
        _back_on_bench(bench)
        performance_check(bench)


def _attest(bench: Bench, clause_id: str) -> tuple[Inspection, dict[str, str]]:
    """Record the outcome of a clause's inspection. Returns what was asked, and the values observed."""
    clause = next(clause for clause in bench.setup.limits.clauses if clause.id == clause_id)
    assert clause.inspection is not None
    prepared = bench.setup.answers.get(clause_id)
    answer = prepared or bench.operator.inspect(clause, clause.inspection, bench.clock.utc().date())
    attestation = Attestation(
        by=answer.by,
        when=answer.when.isoformat() if prepared else f"{bench.clock.utc():%Y-%m-%d %H:%M} UTC",
        observed=answer.observed,
        outside_laboratory=answer.outside_laboratory,
        scripted=answer.by == SCRIPTED,
    )
    evidence = tuple(bench.recorder.attach(Path(name)) for name in answer.attachments)
    bench.add(
        Entry(
            "inspection.passed",
            answer.passed,
            origin="attested",
            attestation=attestation,
            evidence=evidence,
            note=answer.notes,
        )
    )
    return clause.inspection, answer.observed


def _back_on_bench(bench: Bench) -> None:
    """With no operator the inspection was done beforehand, and the beacon is on the bench already."""
    if bench.operator.present:
        bench.operator.do("confirm", None, "Put the beacon back on the bench, switched off and wired as it was.")
    restore(bench, "conducted")


def _compare_label(bench: Bench, label: str) -> None:
    """A label may carry the 15 Hex ID of a beacon that sends 23 digits."""
    _back_on_bench(bench)
    burst = capture_burst(bench)
    digits = "".join(char for char in label.upper() if char not in " -")
    decoded = str(burst.findings.values.get("406.hex_id", ""))
    compared = decoded[:15] if len(digits) == 15 else decoded
    bench.record_value("inspection.label_hex_id", digits, {"decoded": compared}, captures=[burst])
