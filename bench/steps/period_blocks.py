"""Whether the 406 MHz periods stay random through a long test, judged a block of consecutive periods at a time."""

from bench.control.bench import Bench
from bench.measure.burst_tracker import Burst
from bench.results.entry import Entry
from bench.results.series import period_extremes, period_spread
from bench.signals.findings import Estimate
from limits.model import Scalar


class PeriodBlocks:
    """Where the method lets a set of periods be repeated, chance alone can spoil one of hundreds. A block is then two
    sets long, and the extremes may take as many blocks to come as there are repeats.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._repeats = round(bench.number("406.period_repeats"))
        self._stage: dict[str, Scalar] = {}
        self._periods: list[Estimate] = []
        self._judged = False

    @property
    def awaits_extremes(self) -> bool:
        """Whether a block has lacked an extreme, and the test is so short that none has been judged yet."""
        return not self._judged and self._repeats > 0 and len(self._periods) >= self._block_size()

    def add(self, burst: Burst) -> list[Entry]:
        """The statistics that this burst completes."""
        if not (burst.interval and burst.due and burst.expected == 1):
            self._periods.clear()
            return []
        if burst.due.conditions != self._stage:
            self._stage, self._periods = burst.due.conditions, []
        self._periods.append(burst.interval)
        blocks, rest = divmod(len(self._periods), size := self._block_size())
        if rest or not self._bench.setup.limits.applying("406.period_shortest_s", self._stage):
            return []
        entries, extremes = period_spread(self._periods[-size:]), period_extremes(self._periods)
        came = all(self._bench.verdict(each.id, each.value, self._stage) == "pass" for each in extremes)
        if came or blocks >= self._repeats:
            entries, self._periods, self._judged = entries + extremes, [], True
        return [entry.under(**self._stage) for entry in entries]

    def _block_size(self) -> int:
        intervals, *_ = self._bench.table("406.schedule")[int(self._stage.get("stage", 1)) - 1]
        return max(round(intervals or self._bench.number("406.period_count")) * (2 if self._repeats else 1), 2)
