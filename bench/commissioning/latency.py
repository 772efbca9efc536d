"""The beacon's bursts on the analyzer, and whether the analyzer is quick enough for their schedule."""

import math
import statistics
from functools import partial

from bench.commissioning.checklist import Checklist, expect
from bench.control.analyzer import FINE_POLL_S, CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure import ais, homing_swept, level_check
from bench.measure.ais_spurious import RBW_HZ, PacketSweeper
from bench.measure.burst_tracker import REARM_S
from bench.signals.findings import Estimate
from bench.steps.common import burst_tracker, switch_on
from instruments.abilities import Ability
from instruments.roles import SweepSetup

_POLLS = 20
_QUICKER = "use a raw socket or HiSLIP on a direct LAN, or a quicker analyzer or computer"


def check_bursts(checklist: Checklist) -> list[Estimate]:
    """Start the beacon afresh and follow it. Returns when its 406 MHz bursts began, on the bench's clock."""
    bench, starts = checklist.bench, list[Estimate]()
    if Ability.IQ in bench.analyzer.abilities and any(signal.alerting for signal in bench.setup.signals()):
        checklist.make("burst schedule", partial(_follow, bench, starts))
        checklist.make("trigger polling", partial(_polling, bench))
        checklist.make("change of mode", partial(_change_of_mode, bench))
        if bench.setup.beacon.ais:
            checklist.make("AIS schedule", partial(_ais, bench))
            checklist.make("timed sweeps", partial(_timed_sweeps, bench))
    return starts


def _follow(bench: Bench, starts: list[Estimate]) -> str:
    """A full capture and, at 406 MHz, a tracking one. Each is fetched and analysed, and the analyzer armed again."""
    bench.beacon.deactivate()
    switch_on(bench)
    tracker, busy_s = burst_tracker(bench), 0.0
    for full in (True, False) if bench.setup.beacon.satellite else (True,):
        burst = tracker.next(full=full, timed=True)
        bench.analyzer.prepare(tracker.capture_setup(full=False))
        starts.append(burst.start)
        busy_s = max(busy_s, bench.analyzer.armed_s - burst.start.value)
    shortest_s = tracker.window(1).shortest_s
    found = f"the analyzer is ready again {busy_s:.1f} s after a burst begins; the next can come after {shortest_s:g} s"
    return expect(busy_s < shortest_s, found, _QUICKER)


def _waiting_setup(bench: Bench) -> CaptureSetup:
    return burst_tracker(bench).capture_setup(full=False)


def _polling(bench: Bench) -> str:
    """The time of a burst is known to within one poll and its reply."""
    bench.analyzer.prepare(_waiting_setup(bench))
    replies_s = []
    for _ in range(_POLLS):
        asked_s = bench.now_s()
        bench.connections.analyzer.use(lambda analyzer: analyzer.acquisition())
        replies_s.append(bench.now_s() - asked_s)
    bench.analyzer.disarm()
    reply_s = statistics.median(replies_s)
    # A poll is sent a pause and a reply after the last, and answered a reply later. A period has two such starts.
    expanded_s = 2 * math.sqrt(2) * (FINE_POLL_S + 2 * reply_s) / math.sqrt(12)
    timed = ("406.period_s", "dsc.interval_s")
    caps_s = [limit.max_uncertainty for limit in bench.setup.limits.limits if limit.measurement in timed]
    cap_s = min(filter(None, caps_s), default=math.inf)
    found = f"a poll takes {1000 * reply_s:.0f} ms, which times a period to ±{1000 * expanded_s:.0f} ms"
    return expect(expanded_s <= cap_s, found, f"the limits ask for ±{1000 * cap_s:.0f} ms; {_QUICKER}")


def _change_of_mode(bench: Bench) -> str:
    """From a sweep back to waiting for a burst, as between the bursts of a long test."""
    setup = _waiting_setup(bench)
    bench.analyzer.sweep(
        setup.carrier, SweepSetup(setup.carrier.frequency_hz, 0, level_check.RBW_HZ, 0, homing_swept.SNIPPET_S)
    )
    swept_s = bench.now_s()
    bench.analyzer.prepare(setup)
    bench.analyzer.disarm()
    took_s = bench.analyzer.armed_s - swept_s
    return expect(
        took_s < REARM_S, f"from a sweep to an armed capture takes {took_s:.1f} s, of {REARM_S:g} s allowed", _QUICKER
    )


def _ais(bench: Bench) -> str:
    """One packet is fetched and analysed, and the analyzer armed again."""
    if not bench.beacon.active:
        raise NotTestedError("the beacon could not be activated.")
    packet = ais.packet(bench, TriggerWait(ais.PATIENCE_S, FINE_POLL_S), with_mask=True)
    if packet is None:
        raise bench.silence("ais", "no packet came")
    ais.packet(bench, TriggerWait(0.0))
    busy_s = bench.analyzer.armed_s - packet.capture.start_s
    found = (
        f"the analyzer is ready again {busy_s:.2f} s after a packet; the next can come after {ais.NEXT_PACKET_S:g} s"
    )
    return expect(busy_s < ais.NEXT_PACKET_S, found, _QUICKER)


def _timed_sweeps(bench: Bench) -> str:
    """The search for AIS spurious emissions aims each sweep at a packet."""
    sweeper = PacketSweeper(bench)
    for low_hz, high_hz in bench.table("ais.spurious_bands_hz"):
        bench.analyzer.sweep(sweeper.carrier, SweepSetup((low_hz + high_hz) / 2, high_hz - low_hz, RBW_HZ, 0))
    found = sweeper.finds_the_carriers()
    text = f"sweeps aimed at AIS packets {'find' if found else 'miss'} the carriers"
    return expect(found, text, f"the spurious emissions would be inconclusive; {_QUICKER}")
