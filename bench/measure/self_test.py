"""The self-test. The analyzer hears one band at a time, so the operator starts it once for each."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.control.oscilloscope import Input
from bench.errors import VoidError
from bench.measure import ais
from bench.measure.burst_tracker import TRIGGER_BELOW_DB
from bench.measure.detectors import Detectors
from bench.measure.satellite import SatelliteTracker
from bench.results import ids
from bench.results.methods import HomerEmission, homing_multiple
from bench.results.observation import Observation
from bench.results.plots import line
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate, Message
from bench.signals.messages406 import has_default_position

HOMER_RATE_HZ = 50e3
HOMER_CAPTURE_S, HOMER_PRETRIGGER_S = 4.0, 0.05
"""Longer than any standard lets the emission be."""
ORDER_RECORD_S, ORDER_POINTS = 70.0, 200_000
_START_WITHIN_S, _LONGEST_CYCLE_S = 30.0, 20.0
_MOST_BURSTS = 3
"""Two already show that there is more than one."""
_UNDER_TEST, _POSITION_REPORT, _SAFETY_TEXT = 15, 1, 14
_AIS_IDS = ("ais.frequency_hz", "ais.power_dbm", "ais.fcs_valid", "ais.mmsi")
"""What a packet must meet in a self-test as at any other time."""
_LABELS: dict[Input, str] = {"homer": "Homer", "ais": "AIS", "satellite": "406 MHz"}
"""In the order of their frequencies."""


def measure_self_test(bench: Bench, listen_s: float, *, with_gnss: bool = True) -> None:
    """Judge what a self-test sends on each band, listening for so long to each. The beacon is never activated."""
    if with_gnss and bench.setup.beacon.gnss:
        if bench.setup.true_position:
            bench.beacon.gnss(on=True)
        else:
            bench.caveat("The self-test had no GNSS signal, so its default position shows little.")
    bursts = self_test_bursts(bench, listen_s, bench.beacon.start_self_test, partial(_judge_burst, bench))
    bench.record_value("self_test.bursts", len(bursts), captures=bursts)
    for carrier in bench.setup.carriers("homing"):
        _judge_homer(bench, carrier, listen_s)
    if bench.setup.beacon.ais:
        bench.beacon.start_self_test()
        with bench.unbroken():
            packets = ais.listen(bench, listen_s, judged=_AIS_IDS)
        _judge_ais(bench, packets)


def self_test_bursts(
    bench: Bench, listen_s: float, start: Callable[[], None], judge: Callable[[Observation], None]
) -> list[Observation]:
    """The 406 MHz bursts that come in a time after `start` has been called. `judge` is given each as it comes."""
    tracker, found = SatelliteTracker(bench), list[Observation]()
    capture_setup = tracker.capture_setup(full=True)
    bench.analyzer.prepare(capture_setup)
    start()
    end_s = bench.now_s() + listen_s
    with bench.unbroken():
        while len(found) < _MOST_BURSTS and (
            capture := bench.analyzer.triggered(capture_setup, TriggerWait(end_s - bench.now_s()))
        ):
            found.append(tracker.observe(capture, full=True))
            found[-1].measurement_ids = tracker.ids(full=True)
            judge(found[-1])
    return found


def record_marks(bench: Bench, burst: Observation, *measurement_ids: str) -> None:
    """Judge these findings of a burst by the limits that they have in a self-test."""
    for name in measurement_ids:
        value = burst.findings.values.get(name)
        bench.record_value(ids.SELF_TEST[name], value, burst.conditions_of(name), captures=[burst])


def _judge_burst(bench: Bench, burst: Observation) -> None:
    """Judge a self-test's burst as any other, but for its marks, and that a first-generation one may be short."""
    declared = bench.setup.beacon.satellite
    assert declared is not None
    apart = {*ids.SELF_TEST, *(("406.burst_s", "406.message_s") if declared.generation == "1" else ())}
    fields, length_s = burst.findings.messages[0].fields, burst.findings.values.get("406.burst_s")
    bench.record_messages(burst)
    bench.record(burst, *(name for name in burst.measurement_ids if name not in apart))
    record_marks(bench, burst, *ids.SELF_TEST)
    bench.record_value("self_test.burst_s", length_s, burst.conditions, captures=[burst])
    bench.record_value("self_test.default_position", has_default_position(fields), captures=[burst])
    if declared.generation == "2":
        due = {"declared": declared.rotating_fields[0]}
        bench.record_value("self_test.rotating_field", fields["rotating_field_id"], due, captures=[burst])


def _judge_homer(bench: Bench, carrier: Carrier, listen_s: float) -> None:
    capture_setup = CaptureSetup(carrier, HOMER_RATE_HZ, HOMER_CAPTURE_S, HOMER_PRETRIGGER_S, TRIGGER_BELOW_DB)
    conditions, heard = {"carrier_mhz": carrier.frequency_hz / 1e6}, list[Observation]()
    bench.analyzer.prepare(capture_setup)
    bench.beacon.start_self_test()
    end_s = bench.now_s() + listen_s
    with bench.unbroken():
        while len(heard) < _MOST_BURSTS and (
            capture := bench.analyzer.triggered(capture_setup, TriggerWait(end_s - bench.now_s()))
        ):
            heard.append(bench.observe(capture, HomerEmission(), "homing", conditions))
            bench.record_failures(heard[-1], ("self_test.homer_s", "self_test.homer_dbm"))
    # C/S T.001 asks for an emission on 121.5 MHz only.
    if "t018" in bench.setup.beacon.traits() or homing_multiple(carrier.frequency_hz) == 1:
        bench.record_value("self_test.homer_heard", bool(heard), conditions, captures=heard)
    if len(heard) == 1:
        bench.record(heard[0], "self_test.homer_s", "self_test.homer_dbm")
    elif heard:
        length = _span(heard, heard[-1].findings.number("self_test.homer_s"))
        bench.record_value("self_test.homer_s", length, conditions, captures=heard, note="It came more than once.")
        bench.record(heard[0], "self_test.homer_dbm")


def _judge_ais(bench: Bench, packets: list[Observation]) -> None:
    bench.record_value("self_test.ais_messages", len(packets), captures=packets)
    if not packets:
        return
    messages = ais.messages(packets)
    for message in messages:
        bench.recorder.message(message)
    faults = dict.fromkeys(fault for message in messages if message.valid for fault in _test_mode_faults(message))
    bench.record_value("self_test.ais_marks", "; ".join(faults) or "correct", captures=packets)
    length_s = packets[-1].findings.values.get("ais.duration_s")
    bench.record_value(
        "self_test.ais_s", _span(packets, length_s.value if isinstance(length_s, Estimate) else 0.0), captures=packets
    )
    bench.record(packets[0], *_AIS_IDS)


def _test_mode_faults(message: Message) -> Iterator[str]:
    """Why a ship could take a message for a live alert, or for one of a series (ITU-R M.1371-5 Annex 9)."""
    fields = message.fields
    if fields.get("type") == _POSITION_REPORT:
        if fields.get("nav_status") != _UNDER_TEST:
            yield f"The navigational status is {fields.get('nav_status')}, not {_UNDER_TEST}"
        if fields.get("slot_timeout") or fields.get("sub_message"):
            yield "The slot time-out and its sub-message are not both 0"
    elif fields.get("type") == _SAFETY_TEXT and "ACTIVE" in str(fields.get("text")):
        yield f"Message 14 says {fields.get('text')}"


def _span(heard: list[Observation], last_length_s: float) -> Estimate:
    """From the start of the first emission to the end of the last."""
    first, last = heard[0].capture, heard[-1].capture
    sigma_s = math.hypot(first.start_sigma_s, last.start_sigma_s) if len(heard) > 1 else 0.0
    return Estimate(last.start_s - first.start_s + last_length_s, sigma_s)


def measure_self_test_order(bench: Bench) -> None:
    """Record a self-test on the band detectors. Finding their ranges first activates the beacon for a minute."""
    beacon = bench.setup.beacon
    names = [name for name, fitted in zip(_LABELS, (beacon.homing, beacon.ais, True), strict=True) if fitted]
    detectors = Detectors(bench, names, ORDER_POINTS)
    bench.ask("Stand by the beacon, ready to start its self-test at the next prompt.")
    confirmed_s = []

    def start() -> None:
        bench.beacon.start_self_test()
        confirmed_s.append(bench.now_s())

    record = detectors.record(ORDER_RECORD_S, meanwhile=start)
    if confirmed_s[-1] + _START_WITHIN_S + _LONGEST_CYCLE_S > record.start_s + record.duration_s:
        raise VoidError("the self-test was started too late for the oscilloscope's record to hold it.")
    extents = [(min(spans)[0], max(spans)[1]) for name in names if (spans := record.spans[name])]
    in_order = len(extents) == len(names) and all(end_s <= start_s for (_, end_s), (start_s, _) in pairwise(extents))
    bench.record_value("self_test.in_order", in_order, captures=record.captures)
    if extents:
        first_s = min(start_s for start_s, _ in extents)
        cycle = Estimate(max(end_s for _, end_s in extents) - first_s, record.interval_s)
        bench.record_value("self_test.cycle_s", cycle, captures=record.captures)
        lines = [
            line(_LABELS[name], (from_s - first_s for from_s, _ in spans), (to_s - first_s for _, to_s in spans))
            for name, spans in record.spans.items()
        ]
        bench.recorder.plot("The self-test", ("Time", "s"), ("", ""), lines, kind="timeline")
