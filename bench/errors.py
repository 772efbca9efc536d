"""Unusable input, and how a procedure can end early without the beacon being to blame."""

from instruments.errors import InstrumentError
from limits.errors import InputError as InputError

UNUSABLE_INPUT = 2
"""The exit status for a file, option or folder that cannot be used."""


class BenchError(Exception):
    """The bench is at fault. The procedure's clauses become `error`."""


class SpoiledCaptureError(BenchError):
    """An overload or an unlocked reference spoiled one capture. A long test notes the gap and goes on."""


class NotTestedError(Exception):
    """The bench lacks a role, a capability or an operator. The procedure's clauses stay `not-tested`."""


class NoAnswerError(NotTestedError):
    """The terminal closed while a question waited, so what the operator had done by then is not known."""


class VoidError(Exception):
    """The test was interrupted, and its conditions cannot be verified. Its clauses become `inconclusive`."""


class BeaconSilentError(Exception):
    """A signal is not there, so there is nothing more to measure. The failure has been recorded already."""

    def __init__(self, signal: str) -> None:
        super().__init__(signal)
        self.signal = signal


BENCH_FAULTS = (BenchError, InstrumentError, VoidError)
"""What a faulty bench raises."""


class RunStopped(KeyboardInterrupt):
    """Ends the run, with the reason. Nothing that handles ordinary errors catches it."""


class ShutDown(RunStopped):
    """The computer is going down or the terminal has gone. Nobody has asked for the test to end."""


class UnsafeError(RunStopped):
    """The bench is not shown to be safe: the beacon was heard after it was switched off, or cannot be read."""

    def __init__(self, warning: str) -> None:
        super().__init__("the bench was not shown to be safe")
        self.warning = warning
