"""What the operator attests, from a prepared file or the terminal."""

from pathlib import Path

from bench.control.bench import Bench
from bench.control.operator import SCRIPTED
from bench.measure.ais import capture_ais
from bench.results.entry import Entry
from bench.setup.answers_file import Answer
from bench.steps.common import capture_burst, performance_check, restore
from limits.model import Clause, Inspection
from limits.observing import observed_value
from reports.model import Attestation

HEX_ID, AIS_IDENTITY = "Hex ID", "AIS identity"
"""Observations of these names are compared with the identities that the beacon sends."""


def inspect_clause(bench: Bench, clause_id: str) -> None:
    """Have a clause inspected and record the outcome. Where the beacon must still work afterwards, check that."""
    clause = next(clause for clause in bench.setup.limits.clauses if clause.id == clause_id)
    assert clause.inspection is not None
    observed = _attest(bench, clause, clause.inspection, bench.setup.answers.get(clause_id))
    left = tuple(name for name in clause.inspection.observe if name not in observed)
    if left and bench.operator.present:
        observed |= _attest(bench, clause, clause.inspection.model_copy(update={"observe": left}), None)
    if HEX_ID in observed or AIS_IDENTITY in observed or clause.inspection.check_after:
        _back_on_bench(bench)
    if HEX_ID in observed:
        _compare_hex_id(bench, observed[HEX_ID])
    if AIS_IDENTITY in observed and bench.setup.beacon.ais:
        _compare_ais_identity(bench, observed[AIS_IDENTITY])
    if clause.inspection.check_after:
        performance_check(bench)


def _attest(bench: Bench, clause: Clause, inspection: Inspection, prepared: Answer | None) -> dict[str, str]:
    """Record the outcome of an inspection, and judge the values observed. Returns them as they were written."""
    today = bench.clock.utc().date()
    if (answer := prepared) is None:
        with bench.beacon.handled():
            answer = bench.operator.inspect(clause, inspection, today)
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
    for name, observed in inspection.judged.items():
        if name in answer.observed:
            value = observed_value(name, observed, answer.observed[name], today)
            note = f"The date is {answer.observed[name]}." if observed.kind == "date" else ""
            bench.add(Entry(observed.id, value, origin="attested", note=note))
    return dict(answer.observed)


def _back_on_bench(bench: Bench) -> None:
    """With no operator the inspection was done beforehand, and the beacon is on the bench already."""
    if bench.operator.present:
        bench.beacon.have_handled(
            "confirm", None, "Put the beacon back on the bench, switched off and wired as it was."
        )
    restore(bench, "conducted")


def _compare_hex_id(bench: Bench, label: str) -> None:
    burst = capture_burst(bench)
    decoded = str(burst.findings.values.get("406.hex_id", ""))
    bench.record_value("inspection.label_hex_id", _digits(label), {"decoded": decoded}, captures=[burst])


def _compare_ais_identity(bench: Bench, label: str) -> None:
    bench.beacon.activate()
    for packet in capture_ais(bench):
        decoded = str(packet.findings.values.get("ais.mmsi", ""))
        bench.record_value("inspection.label_mmsi", _digits(label), {"decoded": decoded}, captures=[packet])


def _digits(label: str) -> str:
    return "".join(char for char in label.upper() if char not in " -")
