"""A file of prepared answers to the inspections."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from bench.setup.beacon_file import AsText
from limits.errors import InputError
from limits.model import LimitSet
from limits.observing import observed_value
from limits.parsing.fields import Date, Flag, Text
from limits.parsing.yaml_file import Strict, load_model

MAX_ATTACHMENT_BYTES = 100_000_000


class Answer(Strict):
    passed: Flag
    by: Text = Field(min_length=1)
    when: Date
    observed: dict[str, Text] = {}
    notes: Text = ""
    attachments: tuple[Text, ...] = Field((), description="Photographs or reports, which are copied into the run")
    outside_laboratory: Text = Field("", description="Who did the test, if not this laboratory")


class AnswersFile(Strict):
    """Inspections done beforehand, by clause."""

    format: Annotated[Literal["1"], AsText] = "1"
    serial: Text = Field(description="Of the beacon that was inspected")
    inspections: dict[str, Answer]


def attachment_fault(path: Path) -> str | None:
    if not path.is_file():
        return f"{path} is not a file"
    if path.stat().st_size > MAX_ATTACHMENT_BYTES:
        return f"{path} is larger than {MAX_ATTACHMENT_BYTES // 10**6} MB"
    return None


def read_answers(path: Path, limits: LimitSet, serial: str) -> dict[str, Answer]:
    """The answers by clause, each complete, with its attachments found and its observations under their own names."""
    file = load_model(path, AnswersFile)
    if file.serial != serial:
        raise InputError(f"{path}: serial: these answers are for beacon {file.serial}, not {serial}")
    inspected = {clause.id.casefold(): (clause.id, clause.inspection) for clause in limits.clauses if clause.inspection}
    answers = {}
    for key, answer in file.inspections.items():
        where = f"{path}: inspections.{key}"
        if key.casefold() not in inspected:
            raise InputError(f"{where}: not a clause that is inspected on this beacon; epirb-bench plan lists them")
        clause_id, inspection = inspected[key.casefold()]
        if clause_id in answers:
            raise InputError(f"{where}: is given twice, in two spellings")
        wanted = {name.casefold(): name for name in inspection.observe}
        observed = {wanted.get(name.casefold(), name): text for name, text in answer.observed.items()}
        if missing := [name for name in inspection.observe if name not in (*observed, *inspection.may_follow)]:
            raise InputError(f"{where}.observed: {missing[0]} is missing")
        for name in inspection.judged.keys() & observed.keys():
            try:
                observed_value(name, inspection.judged[name], observed[name], answer.when)
            except ValueError as error:
                raise InputError(f"{where}.observed.{name}: {error}") from error
        attachments = [path.parent / name for name in answer.attachments]
        if faults := [fault for attachment in attachments if (fault := attachment_fault(attachment))]:
            raise InputError(f"{where}.attachments: {faults[0]}")
        answers[clause_id] = answer.model_copy(
            update={"observed": observed, "attachments": tuple(map(str, attachments))}
        )
    return answers
