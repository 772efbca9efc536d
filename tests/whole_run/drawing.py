"""From a seed to a case. Each part has a random stream of its own, so that a change to one leaves the others alone."""

import itertools
import math
from functools import partial
from random import Random

from bench.simulator.emulators import MODELS
from tests.whole_run import bench_faults
from tests.whole_run.beacon_faults import DSC, FAULTS, FIRST, HOMING, SECOND, Condition, Seen
from tests.whole_run.case import Case, Sequel, Stop, has_relay
from tests.whole_run.procedures import PROCEDURES

_BEACONS = {DSC: 35, HOMING: 33, FIRST: 24, SECOND: 8}
_GOOD_SHARE = 1 / 3
_CONDITIONS = ("always", "cold", "hot", "band", "low voltage", "window")
_CHEAP_S = 2000
"""A procedure that is drawn beside the main one takes less than this."""
_MISSING_BURST_AT_S = {DSC: 755, FIRST: 600, SECOND: 210}
"""From activation, roughly."""
_LATE_REPLY_TIMEOUT_S = 1.5
"""A reply that is withheld costs this much real time. A busy computer must not take as long over a sound one."""
_NOT_COPIED = ("captures", "*.sigmf-data", "SHA256SUMS captures *.log", "*.log", "*-wal *-shm", "SHA256SUMS")


def draw(seed):
    def stream(part):
        return Random(f"{seed} {part}")

    beacon, main, chosen = _procedures(stream("procedures"))
    fault, condition = draw_beacon_fault(stream("beacon"), beacon, main)
    bench, attended = draw_settings(stream("settings"), fault)
    fault_begins_s = _fault_begins_s(beacon, fault, condition)
    times = partial(draw_time_s, chosen, main, fault_begins_s)
    faults = _bench_faults(stream("bench faults"), bench, chosen, times, hiding=fault_begins_s is not None)
    for late in (each for each in faults if each.kind.startswith("late")):
        bench["instruments"].setdefault(late.kind.split()[1], {})["timeout_s"] = _LATE_REPLY_TIMEOUT_S
    return Case(
        seed=seed,
        beacon=beacon,
        fault=fault,
        condition=condition,
        procedures=tuple(each.name for each in chosen),
        parameters={name: value for each in chosen for name, value in each.overrides.items()},
        bench=bench,
        attended=attended,
        bench_faults=faults,
        stops=draw_stops(stream("stops"), times, attended),
        sequel=_sequel(stream("sequel"), fault),
    )


def pick(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def _procedures(rng):
    """A beacon, the procedure that its fault is aimed at, and that one among up to two short others."""
    beacon = pick(rng, _BEACONS)
    offered = PROCEDURES[beacon]
    (main,) = rng.choices(offered, [each.weight for each in offered])
    short = [each for each in offered if each.takes_s < _CHEAP_S or each.name == "pattern"]
    others = rng.sample(short, pick(rng, {0: 3, 1: 5, 2: 2}))
    return beacon, main, [each for each in offered if each is main or each in others]


def draw_beacon_fault(rng, beacon, main):
    """Mostly a fault that the main procedure judges, under a condition that it meets."""
    if rng.random() < _GOOD_SHARE:
        return None, None
    possible = [each for each in FAULTS if beacon in each.beacons]
    judged = [each for each in possible if main.judges(each)] or possible
    fault = pick(rng, {each: 3 if each.seen is Seen.SCHEDULE else 1 for each in judged})
    weights = dict.fromkeys(_CONDITIONS, 0.05) | {"always": 1} | dict.fromkeys(main.meets, 1)
    if main.watches_for_s:
        weights["window"] = 4
    if fault.good is None:
        del weights["band"]
    if fault.seen is Seen.SCHEDULE:  # Its burst's number gives it a time already.
        del weights["window"]
    kind = pick(rng, weights)
    if kind == "band":
        width_c = rng.choice((10, 10, 30, 35))
        low_c = rng.randint(-15, 50 - width_c)
        return fault, Condition(kind, low_c, low_c + width_c)
    if kind == "window":
        watch_h = (main.watches_for_s or _CHEAP_S) / 3600
        from_h = round(watch_h * rng.uniform(0.03, 0.5), 3)
        # A spur beyond the checks' reach is seen only if it lasts to the end.
        has_end = fault.good is not None and rng.random() < (0.25 if fault.seen is Seen.SWEEP else 0.8)
        until_h = round(from_h + (watch_h - from_h) * rng.uniform(0.5, 0.95), 3) if has_end else math.inf
        return fault, Condition(kind, from_h, until_h)
    return fault, Condition(kind)


def draw_settings(rng, fault):
    """A legal bench file, and whether an operator is there."""
    models = {role: rng.choice(MODELS[role]) for role in ("oscilloscope", "chamber", "supply", "positioner")}
    models["analyzer"] = pick(rng, {"keysight-x-series": 10, "rs-fsw": 9, "siglent-ssa3000x": 1})
    if rng.random() < 0.2:
        models["oscilloscope"] = "none"
    with_relay = rng.random() < 0.75
    rule = pick(rng, {"shared-risk": 4, "guard-band": 1, "four-state": 1})
    bench = {
        "simulator": models,
        "instruments": {} if with_relay else {"supply": {"channels": {"gnss": 1, "beacon": 2, "relay": None}}},
        "power": pick(rng, {"supply": 3, "battery": 1}),
        "decision_rule": "guard-band" if fault and fault.in_guard_band else rule,
        "soak": {
            "failing_captures": rng.choice((1, 1, 2, 20)),
            "bursts_per_hour": pick(rng, {"all": 8, 20: 1, 5: 1}),
            "keep": pick(rng, {"selected": 9, "all": 1}),
            "on_shutdown": rng.choice(("safe", "hold")),
        },
    }
    return bench, rng.random() < 0.9


def _fault_begins_s(beacon, fault, condition):
    """When a fault that has a time of its own comes, from activation."""
    if fault and fault.seen is Seen.SCHEDULE:
        return _MISSING_BURST_AT_S[beacon]
    return 3600 * condition.low if fault and condition.kind == "window" else None


def draw_time_s(chosen, main, fault_begins_s, rng):
    """A time in the run: near the beacon's fault, or while the main procedure watches, or in any one procedure."""
    starts_s = list(itertools.accumulate((each.takes_s for each in chosen), initial=15))
    watch_from_s = starts_s[chosen.index(main)] + main.watches_from_s
    if main.watches_for_s and fault_begins_s and rng.random() < 0.6:
        return max(round(watch_from_s + fault_begins_s + rng.uniform(-300, 150)), 1)
    if main.watches_for_s and rng.random() < 0.5:
        return round(watch_from_s + main.watches_for_s * rng.random())
    struck = rng.choice([main, *chosen])
    return round(starts_s[chosen.index(struck)] + struck.takes_s * rng.random())


def _bench_faults(rng, bench, chosen, times, *, hiding):
    has_turntable = any(each.name == "pattern" for each in chosen)
    roles = ["analyzer", "supply", "chamber", *(["positioner"] if has_turntable else [])]
    if bench["simulator"]["oscilloscope"] != "none":
        roles.append("oscilloscope")
    count = pick(rng, {0: 3, 1: 4, 2: 2, 3: 1})
    weights = bench_faults.weights(has_relay=has_relay(bench), has_turntable=has_turntable, hiding=hiding)
    return bench_faults.draw(rng, count, weights, roles, partial(times, rng))


def draw_stops(rng, times, attended):
    stops = []
    for at_s in sorted(times(rng) for _ in range(pick(rng, {0: 5, 1: 4, 2: 1}))):
        at_prompt = rng.choice((1, 2, 2, 3, 4, 5)) if attended and rng.random() < 0.3 else None
        then = {("resume",): 6, ("resume unattended",): 3, ("safe",): 1, ("safe", "resume"): 1}
        stops.append(
            Stop(
                signal=rng.choice(("SIGKILL", "SIGKILL", "SIGINT", "SIGTERM")),
                at_s=None if at_prompt else at_s,
                at_prompt=at_prompt,
                switch_moved=rng.random() < 0.5,
                gap_s=rng.choice((20, 20, 300, 4000)),
                then=pick(rng, then),
            )
        )
    return tuple(stops)


def _sequel(rng, fault):
    retest = rng.random() < (0.2 if fault else 0.08)
    return Sequel(
        retest=retest,
        fault_returns=not (retest and fault) or rng.random() < 0.25,
        rejudge=rng.random() < 0.25,
        not_copied=rng.choice(_NOT_COPIED) if rng.random() < 0.12 else "",
    )
