"""The person at the bench: at a terminal, or absent."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import date
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from bench.errors import NoAnswerError, NotTestedError
from bench.setup.answers_file import Answer, attachment_fault
from instruments.manual import Prompter
from limits.model import Clause, Inspection
from limits.observing import observed_value
from limits.parsing.fields import parse_quantity

T = TypeVar("T")

SCRIPTED = "Scripted operator (simulated)"


class Operator(Prompter, Protocol):
    """Whoever does what no instrument can."""

    @property
    def present(self) -> bool: ...

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        """Have a clause inspected. Raises `NotTestedError` when it is not."""


class AbsentOperator:
    """Nobody is there, so whatever needs a person is not tested and nothing waits for one."""

    present = False

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        raise NotTestedError(f"no operator is present for this step: {instruction}")

    def read(self, reading: str, unit: str, question: str) -> float:
        raise NotTestedError(f"no operator is present to answer: {question}")

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        raise NotTestedError("no operator is present, and no prepared answer covers this clause.")


class OperatorOfUnit:
    """The operator of a batch, who is told with each prompt which unit is meant."""

    def __init__(self, operator: Operator, unit: str) -> None:
        self._operator = operator
        self._unit = unit

    @property
    def present(self) -> bool:
        return self._operator.present

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        self._operator.do(action, value, f"{self._unit}: {instruction}")

    def read(self, reading: str, unit: str, question: str) -> float:
        return self._operator.read(reading, unit, f"{self._unit}: {question}")

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        named = inspection.model_copy(update={"do": f"With {self._unit}: {inspection.do}"})
        return self._operator.inspect(clause, named, today)


class TerminalOperator:
    """Prompts on the terminal. `terminal` frees it from pytest's capture and from the progress bar meanwhile."""

    present = True

    def __init__(self, terminal: Callable[[], AbstractContextManager[None]]) -> None:
        self._terminal = terminal
        self._name = ""

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        self._ask(f"\n{instruction}\nPress Enter to continue, or type skip", _enter)

    def read(self, reading: str, unit: str, question: str) -> float:
        return self._ask(f"\n{question} ({unit})", lambda text: parse_quantity(text, unit))

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        heading = f"\n{clause.id}: {clause.requirement}\n  Do: {inspection.do}\n  It passes if: {inspection.passes_if}"
        passed = self._ask(f"{heading}\nOutcome (pass, fail or skip)", _outcome)
        observed = {
            name: self._ask(name[0].upper() + name[1:], partial(_observation, inspection, name, today))
            for name in inspection.observe
        }
        notes = self._ask("Notes (Enter for none)", str)
        attachments = []
        while path := self._ask("Photograph or report to attach (Enter for no more)", _attachment):
            attachments.append(path)
        outside = self._ask("Outside laboratory that did the test (Enter for none)", str)
        prompt = f"Your name (Enter for {self._name})" if self._name else "Your name"
        self._name = self._ask(prompt, lambda text: _some_text(text or self._name))
        return Answer(
            passed=passed,
            by=self._name,
            when=today,
            observed=observed,
            notes=notes,
            attachments=tuple(attachments),
            outside_laboratory=outside,
        )

    def read_line(self, prompt: str) -> str:
        return input(prompt)

    def _ask(self, prompt: str, parse: Callable[[str], T]) -> T:
        with self._terminal():
            while True:
                try:
                    text = self.read_line(f"{prompt}: ").strip()
                except EOFError:
                    raise NoAnswerError("the terminal gave no answer.") from None
                if text.casefold() == "skip":
                    raise NotTestedError("the operator skipped it.")
                try:
                    return parse(text)
                except ValueError as error:
                    prompt = f"{error}. Try again"


def _enter(text: str) -> None:
    if text:
        raise ValueError("Press Enter, or type skip")


def _outcome(text: str) -> bool:
    if text.casefold() not in ("pass", "fail"):
        raise ValueError("Type pass, fail or skip")
    return text.casefold() == "pass"


def _some_text(text: str) -> str:
    if not text:
        raise ValueError("This needs an answer")
    return text


def _observation(inspection: Inspection, name: str, today: date, text: str) -> str:
    if _some_text(text) and name in inspection.judged:
        observed_value(name, inspection.judged[name], text, today)
    return text


def _attachment(text: str) -> str:
    path = text.strip("\"'")
    if path and (fault := attachment_fault(Path(path))):
        raise ValueError(fault)
    return path
