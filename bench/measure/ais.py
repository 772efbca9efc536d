"""The AIS locating signal, a packet at a time: one triggered capture covers both channels."""

import math
from collections.abc import Sequence
from dataclasses import replace

from bench.control.analyzer import COARSE_POLL_S, FINE_POLL_S, CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import BenchError
from bench.measure.burst_tracker import TRIGGER_BELOW_DB
from bench.results import ids
from bench.results.methods import AisPacket, complete
from bench.results.observation import Observation
from bench.signals.findings import Message, UnusableCaptureError
from limits.model import Scalar

RATE_HZ = 250e3
CAPTURE_S, PRETRIGGER_S = 0.045, 0.005
PATIENCE_S = 400.0
"""How long the analyzer listens, in all, before AIS is found absent. One turn is often shorter than AIS's silence."""
BURST_S = 14.0
SOONEST_BURST_S = 50.0
"""From the first packet heard of one burst to the first of the next, with a margin."""
NEXT_PACKET_S = 1.8
_LOOK_POLL_S = 5.0
_SECOND_POLL_S = 0.15
"""Fine enough to tell the UTC second in which a packet was sent."""
_POSITION_REPORT = 1
_PARTIAL_PACKETS = 3


def packet(bench: Bench, trigger_wait: TriggerWait, *, with_mask: bool = False) -> Observation | None:
    """The next whole packet. The analyzer may be armed in the middle of one, but not of several in a row."""
    for _ in range(_PARTIAL_PACKETS):
        try:
            return _packet(bench, trigger_wait, with_mask)
        except BenchError as error:
            if not (isinstance(error.__cause__, UnusableCaptureError) and error.__cause__.defect == "too-short"):
                raise
    raise bench.silence("ais", f"the transmissions last over {1000 * (CAPTURE_S - PRETRIGGER_S):.0f} ms")


def _packet(bench: Bench, trigger_wait: TriggerWait, with_mask: bool) -> Observation | None:
    first, *_, last = bench.setup.carriers("ais")
    between = first._replace(frequency_hz=(first.frequency_hz + last.frequency_hz) / 2)
    capture = bench.analyzer.triggered(
        CaptureSetup(between, RATE_HZ, CAPTURE_S, PRETRIGGER_S, TRIGGER_BELOW_DB), trigger_wait
    )
    if capture is None or bench.setup.beacon.ais is None:
        return None
    beacon = bench.beacon.state
    extreme = bench.chamber.extreme or (bench.beacon.on_supply and beacon.voltage_v != bench.setup.beacon.nominal_v)
    mask = bench.setup.limits.table("ais.mask") if with_mask else None
    observation = bench.observe(capture, AisPacket(mask=mask), "ais", {"extreme": extreme})
    observation.references = complete(observation.findings) | {"ais.mmsi": {"declared": bench.setup.beacon.ais.mmsi}}
    observation.measurement_ids = ids.AIS
    observation.derived.add("ais.maker_series")
    observation.conditions["channel"] = str(observation.findings.messages[0].fields.get("channel"))
    return observation


def listen(
    bench: Bench,
    duration_s: float,
    *,
    timed: bool = False,
    to_burst_end: bool = False,
    judged: Sequence[str] = ids.AIS,
) -> list[Observation]:
    """Every packet that comes in a time. With `to_burst_end` it stops early, once a burst is over.

    The first packet that is outside the limit of each measurement in `judged` is recorded as it comes.
    """
    heard: list[Observation] = []
    end_s, opens_s, burst_s = bench.clock.now_s() + duration_s, -math.inf, -math.inf
    poll_s = FINE_POLL_S if timed else _SECOND_POLL_S
    while (left_s := end_s - bench.clock.now_s()) > 0:
        if opens_s > bench.clock.now_s() + BURST_S:  # Between two packets there is no time for a slow chamber.
            bench.poll_if_due()
        found = packet(bench, TriggerWait(left_s, poll_s, opens_s, 4 * COARSE_POLL_S))
        if timed and heard and bench.analyzer.armed_s > opens_s:
            bench.gaps.note(opens_s, "the analyzer was not armed in time", until_s=bench.analyzer.armed_s)
        if found is None:
            break
        bench.record_failures(found, judged)
        heard.append(found)
        start_s = found.capture.start_s
        if start_s > burst_s + SOONEST_BURST_S / 2:
            burst_s = start_s
            end_s = min(end_s, burst_s + SOONEST_BURST_S / 2) if to_burst_end else end_s
        opens_s = start_s + NEXT_PACKET_S if start_s < burst_s + BURST_S - 1 else burst_s + SOONEST_BURST_S
    return heard


def messages(packets: Sequence[Observation]) -> list[Message]:
    """The packets' messages, timed on the bench's clock."""
    return [replace(each.findings.messages[0], time_s=each.capture.start_s) for each in packets]


class ReportListener:
    """Listens whenever the analyzer is free, until it has a position report from each channel."""

    def __init__(self, bench: Bench, *, in_full: bool) -> None:
        self._bench = bench
        self._in_full = in_full
        self._listened_s = 0.0
        self.heard: dict[Scalar, Observation] = {}

    def listen(self, until_s: float) -> bool:
        """Whether it has heard enough. Without `in_full`, any one packet ends it."""
        bench = self._bench
        wanted = len(bench.setup.carriers("ais")) if self._in_full else 1
        while len(self.heard) < wanted:
            start_s = bench.clock.now_s()
            if self._listened_s >= PATIENCE_S:
                where = "the other channel" if self.heard else "either channel"
                raise bench.silence("ais", f"no position report came on {where} in {PATIENCE_S:.0f} s")
            if start_s >= until_s:
                return False
            trigger_wait = TriggerWait(
                min(until_s - start_s, PATIENCE_S - self._listened_s),
                2 * COARSE_POLL_S if self._in_full else _LOOK_POLL_S,
            )
            found = packet(bench, trigger_wait, with_mask=self._in_full)
            self._listened_s += bench.clock.now_s() - start_s
            if found and self._in_full:
                bench.record_failures(found, ids.AIS)
            if found and (
                not self._in_full or found.findings.values.get("ais.message_type") in (_POSITION_REPORT, None)
            ):
                self.heard[found.conditions["channel"]] = found
        return True


def capture_ais(bench: Bench) -> list[Observation]:
    """A position report from each channel."""
    listener = ReportListener(bench, in_full=True)
    listener.listen(until_s=math.inf)
    return list(listener.heard.values())


def record(bench: Bench, observation: Observation) -> None:
    bench.record(observation, *ids.AIS)
    bench.recorder.message(messages([observation])[0])
