"""From a seed to a batch. Its random streams are its own, so a seed's batch has nothing to do with its single unit."""

from dataclasses import replace
from functools import partial
from random import Random

import yaml

from bench.setup.loading import EXAMPLES
from tests.whole_run import bench_faults
from tests.whole_run.beacon_faults import DSC, FAULTS, FIRST, HOMING, Condition, Seen
from tests.whole_run.blind_times import LONGEST_UNHEARD_S
from tests.whole_run.case import BatchCase, BenchFault, Case
from tests.whole_run.drawing import draw_beacon_fault, draw_settings, draw_stops, draw_time_s, pick
from tests.whole_run.procedures import NIGHTLY, PROCEDURES

_BEACONS = {HOMING: 14, DSC: 4, FIRST: 2}
_SHARED = ("stowage", "battery_life", "operating_temperature")
_LONGEST_OWN_S = 200
"""A procedure that runs unit by unit is drawn only if it takes less than this."""
_MOST_DEAR_UNITS = 2
"""Where each unit costs many performance checks, or many bursts."""
_SILENT_SHARE = 0.2
"""Of the faulty units, those that never transmit."""
_HEX_IDS = ("1D1C2468ACFFBFF", "1D1C2468AEFFBFF", "1D1C2468A8FFBFF", "1D1C2468AAFFBFF")
_BENCH_FAULTS = {
    "swapped cables": 3,
    "stuck switch": 6,
    "leakage": 3,
    "trip": 4,
    "stall": 2,
    "drop analyzer": 1.5,
    "drop switch": 1.5,
    "underrated switch": 0.5,
}
_UNDERRATED_DBM = -10
"""The lowest that a bench file may give. A homer just keeps within it, and a 406 MHz or DSC burst does not."""
_PROOF_S = 25
"""Roughly how long the proof of the wiring takes for each unit with a homer."""


def draw_batch(seed):
    def stream(part):
        return Random(f"batch {seed} {part}")

    beacon, main, chosen = _procedures(stream("procedures"))
    declarations = _declarations(stream("units"), beacon)
    if beacon == FIRST or main.name == "operating_temperature":
        declarations = declarations[:_MOST_DEAR_UNITS]
    serials = [each["serial"] for each in declarations]
    beacon_faults = _beacon_faults(stream("beacons"), beacon, main, declarations)
    times = partial(draw_time_s, chosen, main, None)
    faults = _bench_faults(stream("bench faults"), serials, times)
    attended = main is not NIGHTLY
    common = Case(
        seed=seed,
        beacon=beacon,
        fault=None,
        condition=None,
        procedures=tuple(each.name for each in chosen),
        parameters={name: value for each in chosen for name, value in each.overrides.items()},
        bench=_bench(stream("settings"), faults),
        attended=attended,
        stops=draw_stops(stream("stops"), times, attended)[:1],
        longest_unheard_s=LONGEST_UNHEARD_S[beacon],
    )
    units = {}
    for serial in serials:
        fault, condition = beacon_faults.get(serial, (None, None))
        own = tuple(each for each in faults if each.kind != "trip" or each.setting.startswith(f"{serial}:"))
        units[serial] = replace(common, fault=fault, condition=condition, bench_faults=own)
    return BatchCase(seed, units, declarations)


def _procedures(rng):
    """A beacon, the procedure that its units share, and that one with perhaps a short one for each unit."""
    beacon = pick(rng, _BEACONS)
    offered = (*PROCEDURES[beacon], NIGHTLY)
    shared = [each for each in offered if each.name in _SHARED or each is NIGHTLY]
    (main,) = rng.choices(shared, [each.weight for each in shared])
    short = [each for each in offered if each.takes_s < _LONGEST_OWN_S]
    others = rng.sample(short, pick(rng, {0: 3, 1: 2}))
    return beacon, main, [each for each in offered if each is main or each in others]


def _declarations(rng, beacon):
    """Copies of an example, each with its own serial. DSC units have their own MMSI, and most EPIRBs a Hex ID."""
    count = pick(rng, {2: 6, 3: 3, 4: 1})
    coded_alike = rng.random() < 0.4
    declarations = []
    for index in range(count):
        declared = _example(beacon) | {"serial": f"A{index + 1}"}
        if beacon == DSC:
            declared["dsc"]["mmsi"] += index
        if beacon == FIRST and not coded_alike:
            declared["satellite"]["hex_id"] = _HEX_IDS[index]
        declarations.append(declared)
    return tuple(declarations)


def _example(name):
    return yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))


def _beacon_faults(rng, beacon, main, declarations):
    """By serial, a fault and its condition for at most two units."""
    faulty = rng.sample(declarations, pick(rng, {0: 2, 1: 6, 2: 2}))
    return {declared["serial"]: _beacon_fault(rng, beacon, main, declared) for declared in faulty}


def _beacon_fault(rng, beacon, main, declared):
    """One missing burst is left out, since it may fall between two visits. So is a value in the guard band."""
    if rng.random() < _SILENT_SHARE:
        silence = next(each for each in FAULTS if each.key == "beacon.fails_below_c" and beacon in each.beacons)
        return silence, Condition("always")
    fault, condition = None, None
    while fault is None or fault.seen is Seen.SCHEDULE or fault.in_guard_band:
        fault, condition = draw_beacon_fault(rng, beacon, main)
    if fault.key == "dsc.mmsi":
        fault = replace(fault, good=declared["dsc"]["mmsi"])
    if fault.key == "406.hex_id":
        fault = replace(fault, good=declared["satellite"]["hex_id"])
    return fault, condition


def _bench(rng, faults):
    """The bench of `simulated:batch`, with the models and the settings drawn as for a single unit."""
    drawn, _ = draw_settings(rng, None)
    shipped = _example("batch")
    if any(each.kind == "underrated switch" for each in faults):
        shipped["instruments"]["switch"]["rated_dbm"] = _UNDERRATED_DBM
    return drawn | {"instruments": shipped["instruments"], "positions": shipped["positions"]}


def _bench_faults(rng, serials, times):
    """Up to two faults, each of another kind."""
    left, faults = dict(_BENCH_FAULTS), []
    for _ in range(pick(rng, {0: 2, 1: 6, 2: 2})):
        kind = pick(rng, left)
        del left[kind]
        during_proof = rng.random() < 0.15
        at_s = rng.randint(1, _PROOF_S * len(serials)) if during_proof else times(rng)
        faults.append(_bench_fault(rng, kind, serials, at_s))
    return tuple(faults)


def _bench_fault(rng, kind, serials, at_s):
    if kind == "swapped cables":
        one, other = sorted(rng.sample(range(1, len(serials) + 1), 2))
        return BenchFault(kind, f"switch.swapped={one},{other}")
    if kind == "stuck switch":
        at_s = 0 if rng.random() < 0.1 else at_s
        return BenchFault(kind, f"switch.stuck_s={at_s}", at_s)
    if kind == "leakage":
        return BenchFault(kind, f"switch.isolation_db={rng.randint(40, 90)}")
    if kind == "trip":
        return BenchFault(kind, f"{rng.choice(serials)}:fault.trip={at_s}", at_s)
    if kind == "stall":
        return bench_faults.draw_one(rng, kind, (), at_s)
    if kind == "underrated switch":
        return BenchFault(kind, "")
    return BenchFault(kind, f"fault.drop={kind.removeprefix('drop ')}@{at_s}", at_s)
