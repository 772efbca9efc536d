"""Following a capture through the status registers, in which only a bit that has been seen proves anything.

The bit for "waiting for trigger" rises some time after `INIT`. Until then the analyzer looks as it does after its
trigger, or after the whole capture. So a trigger counts only once that bit has been up, and an end only by `*OPC`.
"""

from abc import ABC, abstractmethod

from instruments.analyzers.base import IqAnalyzer
from instruments.roles import Acquisition

ALIGNING = 1
"""In `:STAT:OPER`."""
_WAITING_FOR_TRIGGER = 32  # :STAT:OPER
_OPERATION_COMPLETE = 1  # *ESR
_ARMING_S = 10.0
_ARMING_POLL_S = 0.1
_UNPROVED_ARMING_S = 1.0
"""Allowed to a model that cannot show that it is armed."""


class StatusAnalyzer(IqAnalyzer, ABC):
    """An I/Q analyzer with the operation register of SCPI."""

    _has_trigger = _armed = _done = _aligned = False

    @property
    def shows_waiting(self) -> bool:
        """Whether the model has the bit for "waiting for trigger". Without it, only a capture's end can be seen."""
        return True

    @abstractmethod
    def start_command(self, iq: bool) -> str: ...

    def initiate(self, iq: bool) -> None:
        command = self.start_command(iq)
        self._has_trigger = self._armed = self._done = self._aligned = self.aligning = False
        self.check_errors(command, self.link.query(f"*CLS;{command};*OPC;:SYST:ERR?"))

    def await_arming(self) -> None:
        def armed() -> bool:
            return self.poll() == "done" or self._armed

        self._has_trigger = True
        self.timer.sleep(_ARMING_POLL_S if self.shows_waiting else _UNPROVED_ARMING_S)
        if self.shows_waiting:
            self.wait_past_alignment(armed, 'arming (the status bit "waiting for trigger")', _ARMING_S, _ARMING_POLL_S)

    def poll(self) -> Acquisition:
        # Polls can be far apart, so the event register is read too: it holds each bit that has risen since.
        standard, risen, condition = self.ask_registers("*ESR?;:STAT:OPER?;:STAT:OPER:COND?")
        self.aligning = bool(condition & ALIGNING)
        self._aligned |= bool((risen | condition) & ALIGNING)
        # After an alignment the analyzer arms anew.
        self._armed = not self.aligning and (self._armed or bool((risen | condition) & _WAITING_FOR_TRIGGER))
        self._done |= bool(standard & _OPERATION_COMPLETE)
        if self._done:
            return "done"
        triggered = self._armed and not condition & _WAITING_FOR_TRIGGER
        return "waiting" if self._has_trigger and not triggered else "acquiring"

    def was_aligning(self) -> bool:
        aligned, self._aligned = self._aligned, False
        return aligned

    def align_if_due(self) -> bool:
        """Unless a driver knows better, the analyzer never asks for an alignment."""
        return False

    def restore_alignments(self) -> None:
        """Unless a driver knows better, nothing was changed."""
