"""How much of a test each signal was measured for, and the longest that it went unmeasured."""

from pydantic import BaseModel

from bench.clock import HOUR_S
from bench.control.bench import Bench


class Coverage(BaseModel):
    """The account of one stretch of operation, by signal. Times are seconds from its start."""

    observed_s: dict[str, float] = {}
    """For a signal sent in bursts or packets, each that is measured stands for the time between two."""
    measured_s: dict[str, float] = {}
    """When the signal was last measured."""
    longest_s: dict[str, float] = {}
    """The longest time between two measurements."""

    def measured(self, signal: str, elapsed_s: float) -> None:
        """Note that a signal has just been measured."""
        self.longest_s[signal] = self._longest_s(signal, elapsed_s)
        self.measured_s[signal] = elapsed_s

    def observed(self, signal: str, duration_s: float) -> None:
        self.observed_s[signal] = self.observed_s.get(signal, 0.0) + duration_s

    def record(self, bench: Bench, elapsed_s: float) -> None:
        """Record the length of the operation, and the two figures of each signal that the beacon declares."""
        bench.record_value("soak.operating_h", elapsed_s / HOUR_S)
        signals = [signal.name for signal in bench.setup.signals()]
        for signal in (*signals, *(["light"] if bench.setup.beacon.light else [])):
            share = min(self.observed_s.get(signal, 0.0) / elapsed_s, 1.0)
            bench.record_value("soak.observed_share", share, {"signal": signal})
            bench.record_value("soak.longest_unmeasured_s", self._longest_s(signal, elapsed_s), {"signal": signal})

    def _longest_s(self, signal: str, elapsed_s: float) -> float:
        return max(self.longest_s.get(signal, 0.0), elapsed_s - self.measured_s.get(signal, 0.0))
