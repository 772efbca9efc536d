"""Going on inside a procedure after a restart.

A resumed procedure is called again from its top. Steps that had finished return their stored results at once, and
the step that was in hand finds the state that it last committed. So a resumable procedure does nothing outside steps.

Steps are known by their place. A profile's segments are known by their names, and each has steps of its own.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel

from bench.control.state import JournalState, UnitState

R = TypeVar("R")
M = TypeVar("M", bound=BaseModel)


class Journal:
    """Runs the steps of one procedure, and keeps their results so that a resumed run need not repeat them."""

    def __init__(self, state: UnitState, commit: Callable[[], None]) -> None:
        self._state = state
        self._commit = commit
        self._reached = 0
        self._depth = 0

    def restart(self, *, resuming: bool) -> None:
        """Begin a procedure, afresh or from its journal."""
        self._reached = self._depth = 0
        if not resuming:
            self._state.journal = JournalState()
            self._state.prepared = False

    @property
    def is_prepared(self) -> bool:
        """Whether the procedure in hand has been given its starting state."""
        return self._state.prepared

    def note_prepared(self) -> None:
        self._state.prepared = True

    @property
    def has_begun(self) -> bool:
        """Whether any part of the procedure in hand is done."""
        return bool(self._state.journal.done or self._state.journal.segments)

    def enter_segment(self, name: str) -> None:
        """Begin a segment, or go on with the steps of the one that was in hand."""
        journal = self._state.journal
        self._reached = 0
        if journal.segment != name:
            journal.segment = name
            journal.done = []
            journal.state = {}

    def had_begun(self, segment: str) -> bool:
        """Whether an earlier process had begun the work of a segment, so that it must go on without a pause."""
        journal = self._state.journal
        return journal.segment == segment and bool(journal.done or journal.state)

    def finish_segment(self, name: str, result: object) -> None:
        """Commit that a segment is finished, with its result, which must be JSON."""
        self._state.journal.segments[name] = result
        self.enter_segment("")
        self._commit()

    def has_finished(self, segment: str) -> bool:
        return segment in self._state.journal.segments

    def result_of(self, segment: str) -> Any:
        return self._state.journal.segments[segment]

    def cut_short(self) -> None:
        """Have the rest of the profile skipped, but for the segments that always run."""
        self._state.journal.cut_short = True

    @property
    def is_cut_short(self) -> bool:
        return self._state.journal.cut_short

    def state(self, initial: M) -> M:
        """The state of the running step, which each checkpoint commits: `initial`, unless the step is resumed."""
        journal = self._state.journal
        state = type(initial).model_validate(journal.state) if journal.state else initial
        journal.state = state
        return state

    def run(self, step: Callable[[], R]) -> R:
        """Run a step, whose result must be JSON, unless the journal has it done. Steps do not nest."""
        journal = self._state.journal
        if self._depth:
            raise RuntimeError("a step was called inside a step")
        self._reached += 1
        if self._reached <= len(journal.done):
            stored: R = journal.done[self._reached - 1]
            return stored
        self._depth += 1
        try:
            result = step()
        finally:
            self._depth -= 1
        journal.done.append(result)
        journal.state = {}
        self._commit()
        return result
