"""Seeded virtual beacons, each with one parameter near a limit, through the real procedures on the simulated bench."""

import random
import tempfile
from collections import defaultdict
from dataclasses import dataclass

from bench import steps
from bench.results import ids
from tests.support import harness


@dataclass(frozen=True)
class Detection:
    quantity: str
    beacons: int
    judged: int  # further from the limit than the stated uncertainty
    false_passes: int  # among those judged, like the next two
    false_fails: int
    inconclusive: int
    coverage: float  # share of all the beacons whose whole stated interval (k = 2) held the truth


@dataclass(frozen=True)
class Probe:
    quantity: str
    beacon: str
    procedure: object
    key: str
    bounds: tuple  # the key's values at the limits
    spread: float  # how far to either side of one it is drawn
    origin: float = 0.0  # the quantity when the key is zero


@dataclass(frozen=True)
class Trial:
    good: bool
    judged: bool
    verdict: str
    error: float
    uncertainty: float


def first_burst(bench):
    """The part of the 406 MHz procedure that one burst shows."""
    steps.switch_on(bench)
    bench.record(steps.burst_tracker(bench).next().measured, *ids.FIRST_GENERATION)


def _probes(signal, beacon, procedure, *rows):
    """A row is the quantity, bounds and spread; the simulator's key has the quantity's name unless it is an offset."""
    return [
        Probe(f"{signal}.{name}", beacon, procedure, f"{signal}.{'offset_hz' if rest else name}", bounds, spread, *rest)
        for name, bounds, spread, *rest in rows
    ]


# fmt: off
PROBES = (
    *_probes("homing", "epirb", "modulation", ("depth", (0.85,), 0.02), ("duty", (0.33,), 0.004)),
    *_probes("homing", "epirb", "sweep",
             ("sweep_low_hz", (300,), 6), ("sweep_high_hz", (1600,), 20), ("sweep_rate_hz", (2, 4), 0.005)),
    *_probes("homing", "epirb", "carrier",
             ("carrier_share", (0.3,), 0.008), ("power_dbm", (13.98,), 1.5),
             ("frequency_hz", (-6075, 6075), 6, 121.5e6)),
    *_probes("dsc", "vhf-dsc", "dsc_signal",
             ("frequency_hz", (-1565.25, 1565.25), 8, 156.525e6), ("power_dbm", (20,), 1.5),
             ("mark_hz", (1290, 1310), 0.05), ("space_hz", (2090, 2110), 0.05),
             ("bit_rate_hz", (1199.964, 1200.036), 0.004), ("index", (1.8, 2.2), 0.0005)),
    *_probes("ais", "epirb", "ais_signal",
             ("frequency_hz", (-500, 500), 8, 161.975e6), ("power_dbm", (27,), 1.5), ("deviation_hz", (2160, 2640), 20),
             ("bit_rate_hz", (9599.52, 9600.48), 0.01), ("ramp_up_s", (1e-3,), 60e-6),
             ("ramp_down_s", (832e-6,), 50e-6)),
    *_probes("light", "epirb", "light", ("effective_cd", (0.75,), 0.15), ("rate_per_min", (20, 30), 0.004)),
    *_probes("406", "epirb", first_burst,
             ("power_dbm", (35, 39), 1.5), ("bit_rate_hz", (396, 404), 0.02), ("preamble_s", (0.1584, 0.1616), 100e-6),
             ("phase_positive_rad", (1.0, 1.2), 0.01), ("rise_s", (50e-6, 250e-6), 10e-6)),
)
# fmt: on


def _variety(probe, rng):
    """Homers differ in ways that no limit bears on."""
    if not probe.quantity.startswith("homing."):
        return {}
    return {
        "homing.law": rng.choice(("exponential", "linear", "period", "stepped")),
        "homing.shape": rng.choice(("square", "sine")),
        "homing.direction": rng.choice(("up", "down")),
        "homing.off_s": rng.choice((0, 0.65)),
    }


def trial(probe, seed):
    """One beacon. Where a procedure takes several readings, the worst decides and the first is held to the truth."""
    rng = random.Random(f"{probe.quantity} {seed}")
    setting = rng.choice(probe.bounds) + rng.uniform(-probe.spread, probe.spread)
    truth = _variety(probe, rng) | {probe.key: setting}
    with tempfile.TemporaryDirectory() as folder:
        outcome = harness.run(folder, probe.procedure, probe.beacon, truth, sim_seed=seed)
    readings = [each for each in outcome.readings(probe.quantity) if each.value is not None]
    if not readings:
        return Trial(good=False, judged=True, verdict="inconclusive", error=float("inf"), uncertainty=0.0)
    first = min(readings, key=lambda each: each.conditions.get("nominal_hz", 0))
    true_value = probe.origin + setting
    lows = [true_value - each.low for each in first.judgements if each.low is not None]
    margin = min(lows + [each.high - true_value for each in first.judgements if each.high is not None])
    verdicts = {each.verdict for each in outcome.readings(probe.quantity)}
    verdict = "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"
    judged = abs(margin) > max(each.uncertainty for each in readings)
    return Trial(margin >= 0, judged, verdict, first.value - true_value, first.uncertainty)


def _row(quantity, trials):
    judged = [each for each in trials if each.judged]
    return Detection(
        quantity=quantity,
        beacons=len(trials),
        judged=len(judged),
        false_passes=sum(each.verdict == "pass" and not each.good for each in judged),
        false_fails=sum(each.verdict == "fail" and each.good for each in judged),
        inconclusive=sum(each.verdict == "inconclusive" for each in judged),
        coverage=sum(abs(each.error) <= each.uncertainty for each in trials) / len(trials),
    )


def detection(beacons=1000):
    trials = defaultdict(list)
    for seed in range(beacons):
        probe = PROBES[seed % len(PROBES)]
        trials[probe.quantity].append(trial(probe, seed))
    return [_row(quantity, found) for quantity, found in trials.items()]
