"""What only C/S T.018 asks for: quiet between bursts, rotating fields, and cancelling an alert."""

from itertools import cycle, pairwise

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.beacon import OPERATOR_SIGMA_S
from bench.control.bench import Bench
from bench.errors import VoidError
from bench.measure.burst_tracker import FIRST_BURST_S, TRIGGER_BELOW_DB
from bench.results.entry import Entry
from bench.results.methods import BetweenBursts
from bench.results.series import interval
from bench.signals.findings import Estimate
from bench.signals.messages406 import coding_faults
from bench.steps.common import activate, burst_tracker
from bench.steps.sent import Sent, next_sent

_NATIONAL_FIELD, _CANCELLATION_FIELD = 3, 15
_MOST_MESSAGES = 12
"""Enough to show that there are more than ten."""
_CANCELLATION_IDS = ("406.hex_id", "406.bch_valid", "406.frame_sync")
_FINE_POLL_S = 0.1
_BAND_RATE_HZ = 125e3
"""Passes the 100 kHz of the band."""
_BURST_AND_MARGIN_S = 1.3


def measure_between_bursts(bench: Bench) -> None:
    """The power in the band from the first burst to the second."""
    (_, _, period_s), *_ = bench.table("406.schedule")
    carrier = bench.setup.carriers("406")[0]
    capture_setup = CaptureSetup(carrier, _BAND_RATE_HZ, period_s + _BURST_AND_MARGIN_S, 0.05, TRIGGER_BELOW_DB)
    bench.analyzer.prepare(capture_setup)
    bench.beacon.activate()
    if (capture := bench.analyzer.triggered(capture_setup, TriggerWait(FIRST_BURST_S))) is None:
        raise bench.silence("406", f"no burst came in {FIRST_BURST_S:.0f} s")
    bench.record(bench.observe(capture, BetweenBursts(), "406"), "406.power_between_dbm")


def measure_rotating_fields(bench: Bench, count: int) -> None:
    """Which rotating field each of the first bursts has."""
    declared = bench.setup.beacon.satellite
    assert declared is not None
    activate(bench)
    with bench.unbroken():
        heard = [next_sent(bench) for _ in range(count)]
    sent = [each.fields["rotating_field_id"] for each in heard]
    due = [number for number, _ in zip(cycle(declared.rotating_fields), heard)]
    national = "a national authority sets the schedule of field 3." if _NATIONAL_FIELD in sent else ""
    entry = Entry("406.rotating_fields", ", ".join(map(str, sent)), doubt_if_outside=national)
    bench.record_entry(entry, {"declared": ", ".join(map(str, due))}, captures=[each.burst for each in heard])


def measure_cancellation(bench: Bench, listen_s: float) -> None:
    """Have the operator cancel an alert, and judge the bursts that follow until there has been none for a time."""
    activate(bench)
    tracker = burst_tracker(bench)
    (intervals, _, _), *_ = bench.table("406.schedule")
    for _ in range(round(intervals) + 1):  # After the first stage there is room between two bursts.
        tracker.next(analysed=False)
    capture_setup = tracker.capture_setup(full=False)
    bench.analyzer.prepare(capture_setup)
    due_s = bench.now_s() + tracker.due().shortest_s
    bench.operator.do("cancel", None, "Within 20 s, cancel the alert, and press Enter with the last of its actions.")
    cancelled, heard = Estimate(bench.now_s(), OPERATOR_SIGMA_S), list[Sent]()
    if cancelled.value > due_s:
        raise VoidError("the alert was cancelled so late that a distress burst may have come first.")
    bench.announce("Capturing the cancellation", 100 + listen_s)
    with bench.unbroken():
        while len(heard) < _MOST_MESSAGES:
            if (capture := bench.analyzer.triggered(capture_setup, TriggerWait(listen_s, _FINE_POLL_S))) is None:
                break
            heard.append(Sent(Estimate(capture.start_s, capture.start_sigma_s), tracker.observe(capture, full=False)))
            bench.record_failures(heard[-1].burst, _CANCELLATION_IDS)
    _record_cancellation(bench, cancelled, heard)


def _record_cancellation(bench: Bench, cancelled: Estimate, heard: list[Sent]) -> None:
    captures = [each.burst for each in heard]
    bench.record_value("cancellation.messages", len(heard), captures=captures)
    if not heard:
        return
    first = heard[0]
    bench.record_messages(first.burst)
    bench.record(first.burst, *_CANCELLATION_IDS)
    bench.record_value("cancellation.first_s", interval(cancelled, first.start), captures=[first.burst])
    faults = coding_faults(first.fields)
    if any(each.fields["rotating_field_id"] != _CANCELLATION_FIELD for each in heard):
        faults.append(f"A message has another rotating field than {_CANCELLATION_FIELD}")
    if any(each.fields["hex"] != first.fields["hex"] for each in heard):
        faults.append("The messages are not all the same")
    bench.record_value("cancellation.content", "; ".join(faults) or "correct", captures=captures)
    intervals = [interval(before.start, after.start) for before, after in pairwise(heard)]
    for each in dict.fromkeys((min(intervals), max(intervals)) if intervals else ()):
        bench.record_value("cancellation.interval_s", each, captures=captures)
