"""The beacon's coding: as it is under test, and in each operational protocol that its maker declares."""

from collections.abc import Callable, Iterator
from functools import partial

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure.self_test import record_marks, self_test_bursts
from bench.results.observation import Observation
from bench.setup.beacon_file import BeaconFile
from bench.signals.messages406 import coding_faults
from bench.signals.messages406.bits import Fields

HOURS_WITHIN_S = 600.0
_MOST_HOURS = 63
"""The field stays at this (C/S T.018 Table 3.3)."""


def check_coding(bench: Bench, burst: Observation) -> None:
    """Judge whether a burst's message is coded as a float-free EPIRB's must be, and as this one is declared."""
    fields = burst.findings.messages[0].fields
    bench.record_value("406.coding", "; ".join(coding_faults(fields)) or "correct", captures=[burst])
    faults = "; ".join(_disagreements(fields, bench.setup.beacon))
    bench.record_value("406.declared_fields", faults or "correct", captures=[burst])


def check_elapsed_hours(bench: Bench, burst: Observation) -> None:
    """Judge the hours since activation, if the message has them."""
    if (fields := burst.findings.messages[0].fields).get("elapsed_hours") is not None:
        fault = hours_fault(fields, burst.capture.start_s - bench.beacon.activated().value)
        bench.record_value("406.elapsed_times", fault or "correct", captures=[burst])


def hours_fault(fields: Fields, age_s: float) -> str:
    earliest_h, latest_h = (min((age_s + side * HOURS_WITHIN_S) // HOUR_S, _MOST_HOURS) for side in (-1, 1))
    right = earliest_h <= fields["elapsed_hours"] <= latest_h
    return "" if right else f"After {age_s / 60:.0f} min the message says {fields['elapsed_hours']} h since activation"


def _disagreements(fields: Fields, beacon: BeaconFile) -> Iterator[str]:
    """What a message says of the beacon's other transmitters and its return link, against the declaration."""
    assert beacon.satellite is not None
    fitted = {
        "homing_121_5": ("121.5 MHz homer", bool(beacon.homing)),
        "homing": ("homing signal", bool(beacon.homing or beacon.ais)),
        "rls": ("return link", beacon.satellite.return_link != "none"),
    }
    for name, (part, declared) in fitted.items():
        if fields.get(name, declared) != declared:
            yield f"The message says that there is {'no' if declared else 'a'} {part}"
    ending = beacon.ais.mmsi[-4:] if beacon.ais else None
    if fields.get("epirb_ais_last4", ending) != ending:
        yield f"The message has {fields['epirb_ais_last4'] or 'no AIS identity'} where {ending or 'none'} is due"


def measure_operational_coding(bench: Bench, listen_s: float) -> None:
    """Take one self-test in each operational protocol. The beacon is never activated while it is coded so."""
    declared = bench.setup.beacon.satellite
    assert declared is not None
    hex_ids = [*([] if declared.test_coded else [declared.hex_id]), *declared.operational_hex_ids]
    if not hex_ids:
        raise NotTestedError(
            "the permitted forms of identity were not shown, since a test protocol carries none of them; declare "
            "satellite.operational_hex_ids."
        )
    coded = declared.hex_id
    for hex_id in dict.fromkeys(hex_ids):
        if hex_id != coded:
            instruction = f"Have the beacon coded {hex_id}. That is an operational code: do not activate it."
            bench.beacon.have_handled("code", hex_id, instruction)
            coded = hex_id
        _self_test(bench, listen_s, partial(_judge_operational_burst, bench, hex_id))
    if coded != declared.hex_id:
        bench.beacon.have_handled("code", declared.hex_id, f"Have the beacon coded {declared.hex_id} again.")
        _self_test(bench, listen_s, lambda burst: record_marks(bench, burst, "406.hex_id"))


def _judge_operational_burst(bench: Bench, hex_id: str, burst: Observation) -> None:
    fields = burst.findings.messages[0].fields
    sent = burst.findings.values.get("406.hex_id")
    faults = [*coding_faults(fields), *_disagreements(fields, bench.setup.beacon)]
    bench.record_messages(burst)
    bench.record_value("406.operational_hex_id", sent, {"declared": hex_id}, captures=[burst])
    bench.record_value("406.operational_coding", "; ".join(faults) or "correct", captures=[burst])
    record_marks(bench, burst, "406.frame_sync", "406.bch_valid")


def _self_test(bench: Bench, listen_s: float, judge: Callable[[Observation], None]) -> None:
    if not self_test_bursts(bench, listen_s, bench.beacon.start_self_test, judge):
        raise bench.silence("406", f"the self-test sent no burst in {listen_s:.0f} s")
