"""Drawing a fault of the laboratory.

Faults that only an outside standard can show are not drawn: the error of the analyzer's reference, of the chamber's
sensor, of the photodiode's gain or of a path's gain, and compression. They are the business of `commission`.
"""

from bench.simulator.plant.rules import EXCURSION_S
from tests.whole_run.case import BenchFault

_WEIGHTS = {
    "drop": 5,
    "late": 1,
    "dead": 3,
    "reboot": 3,
    "alarm": 1,
    "excursion": 1.5,
    "trip": 1,
    "knob": 2,
    "unlock": 1,
    "overload": 1,
    "align": 1,
    "stall": 4,
    "stuck relay": 3,
    "loose cable": 2,
    "stale": 1,
    "stuck turntable": 2,
    "voltage error": 0.5,
    "current error": 1,
}
_BLINDING = ("drop", "stall", "overload", "align")
_OF_A_LINK = ("drop", "late", "dead", "reboot")
_LENGTHS_S = {
    "unlock": (12, 120, 1500),
    "overload": (12, 120, 1500),
    "align": (5, 30, 90),
    "stall": (45, 400, 1500, 6000),
}
_KEYS_WITH_A_TIME = {"stuck relay": "relay_stuck", "loose cable": "loose_cable"}
"""A loose cable stays loose. One that is tight again before the bench can check it is a drop-out to any instrument."""


def weights(*, has_relay, has_turntable, hiding):
    """How often each kind is drawn. With `hiding`, those that could hide a passing fault of the beacon are favoured."""
    fitted = {"stuck relay": has_relay, "stuck turntable": has_turntable}
    return {
        kind: weight * (3 if hiding and kind in _BLINDING else 1)
        for kind, weight in _WEIGHTS.items()
        if fitted.get(kind, True)
    }


def draw(rng, count, kinds, roles, draw_time_s):
    """So many faults, each of another kind. `kinds` has their weights, and `roles` the instruments in use."""
    left, faults = dict(kinds), []
    for _ in range(count):
        (kind,) = rng.choices(list(left), list(left.values()))
        del left[kind]
        faults.append(draw_one(rng, kind, roles, draw_time_s()))
    return tuple(faults)


def draw_one(rng, kind, roles, at_s):
    if kind in _OF_A_LINK:
        role = rng.choice(["analyzer", "analyzer", "supply", *roles])
        return BenchFault(f"{kind} {role}", f"fault.{kind}={role}@{at_s}", at_s)
    if kind in _LENGTHS_S:
        until_s = at_s + rng.choice(_LENGTHS_S[kind])
        return BenchFault(kind, f"fault.{kind}={at_s}-{until_s}", at_s, until_s)
    if kind == "excursion":
        return BenchFault(kind, f"fault.excursion={at_s}", at_s, at_s + EXCURSION_S)
    if kind == "stale":
        role = rng.choice([each for each in roles if each in ("analyzer", "oscilloscope")])
        return BenchFault(f"stale {role}", f"{role}.stale=yes")
    from_the_start = {
        "stuck turntable": "fault.turntable_stuck=yes",
        "voltage error": f"supply.output_error={rng.choice((0.08, 0.05, -0.05))}",
        "current error": f"supply.current_gain={rng.choice((0.1, 10))}",
    }
    if kind in from_the_start:
        return BenchFault(kind, from_the_start[kind])
    return BenchFault(kind, f"fault.{_KEYS_WITH_A_TIME.get(kind, kind)}={at_s}", at_s)
