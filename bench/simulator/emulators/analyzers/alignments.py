"""When an analyzer aligns itself, and hears nothing."""

import math

from bench.simulator.emulators.faults import Spans

AUTOMATIC_S, FULL_S = 6.0, 40.0
"""How long an alignment takes."""
CRITICAL_EVERY_S = 8 * 3600.0
"""Partial alignments leave only those that cannot be put off."""
DUE_AFTER_S = 24 * 3600.0
"""Without automatic alignments, the warranted accuracy ends this long after the last full one."""
_ALERT_AFTER_S = {"TTEM": DUE_AFTER_S, "DAY": 86_400, "LIGH": 3 * DUE_AFTER_S, "WEEK": 7 * 86_400, "NONE": math.inf}
"""How long after the last full alignment each setting of the alert asks for another."""


class Alignments:
    """The schedule of one analyzer. `mode` is `ON`, `PART` or `OFF`, and `alert` says when it asks for a full one."""

    def __init__(self, every_s: float, planted: Spans, now_s: float) -> None:
        self._every_s = every_s
        self._fixed_s = list(planted.spans_s)
        self.mode, self.alert = "ON", "TTEM"
        self._since_s = self._aligned_s = now_s
        self._aligning_until_s = -math.inf

    def neglect(self) -> None:
        """Leave the analyzer with automatic alignments off, and its last full one too long ago."""
        self.mode = "OFF"
        self._aligned_s -= 2 * DUE_AFTER_S

    def set_mode(self, mode: str, now_s: float) -> None:
        if mode == self.mode:
            return
        if span_s := self.first_in(now_s, now_s):
            self._fixed_s.append(span_s)
        if self.mode == "ON":
            self._aligned_s = now_s
        self.mode, self._since_s = mode, now_s

    def start_full(self, start_s: float) -> None:
        self._aligning_until_s = start_s + FULL_S
        self._fixed_s.append((start_s, self._aligning_until_s))

    def is_due(self, now_s: float) -> bool:
        if self._aligned_s < self._aligning_until_s <= now_s:
            self._since_s = self._aligned_s = self._aligning_until_s
        expired = now_s >= self._aligned_s + _ALERT_AFTER_S[self.alert]
        return self.mode != "ON" and math.isfinite(self._every_s) and expired

    def first_in(self, start_s: float, end_s: float) -> tuple[float, float] | None:
        """The start and end of the first alignment that reaches into a span."""
        spans_s = self._fixed_s
        if math.isfinite(self._every_s) and self.mode != "OFF":
            every_s = self._every_s if self.mode == "ON" else CRITICAL_EVERY_S
            count = max(math.floor((start_s - self._since_s - AUTOMATIC_S) / every_s) + 1, 1)
            first_s = self._since_s + count * every_s
            spans_s = [*spans_s, (first_s, first_s + AUTOMATIC_S)]
        return min((span_s for span_s in spans_s if span_s[0] <= end_s and start_s < span_s[1]), default=None)
