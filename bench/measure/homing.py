"""The homing signal, by the analyzer's best method and from the oscilloscope's envelope."""

import math

import numpy as np

from bench.control.bench import Bench
from bench.errors import SpoiledCaptureError, VoidError
from bench.measure import homing_emissions, homing_swept
from bench.measure.homer_methods import LISTEN_S, homer_method
from bench.results import ids
from bench.results.methods import HomingEnvelope
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate

LATEST_START_S = 300.0
"""After activation (C/S T.018 4.5.3). No standard limits the start of any other homer, which is given as long."""
ENVELOPE_S, ENVELOPE_POINTS = 5.0, 1_000_000
DISAGREEMENTS = {"homing.depth": "homing.depth_disagreement", "homing.duty": "homing.duty_disagreement"}


def started(bench: Bench) -> list[Carrier]:
    """Activate the beacon, wait until its homer has started or must have, and return its carriers."""
    bench.beacon.activate()
    await_start(bench, math.inf)
    return bench.setup.carriers("homing")


def await_start(bench: Bench, until_s: float) -> bool:
    """Listen for the homer until a time. True once it is heard, or has had all the time that it may take."""
    activated_s, homers = bench.beacon.activated().value, bench.setup.carriers("homing")
    if (soonest_s := activated_s + bench.number("homing.start_s")) > until_s:
        return False
    bench.wait(soonest_s - bench.now_s())
    while homers and (left_s := activated_s + LATEST_START_S + LISTEN_S - bench.now_s()) > 0:
        if bench.now_s() + LISTEN_S > until_s:
            return False
        if _is_heard(bench, homers[0], min(left_s, until_s - bench.now_s())):
            break
    return True


def _is_heard(bench: Bench, carrier: Carrier, within_s: float) -> bool:
    if "analyzer" not in bench.connections.links:
        bench.wait(within_s)
        return False
    return homer_method(bench).is_heard(carrier, within_s)


def on_scope(bench: Bench, carrier: Carrier) -> bool:
    """Whether the oscilloscope's envelope detector follows this carrier; it is tuned to the first."""
    return bench.oscilloscope.has("homer") and carrier == bench.setup.carriers("homing")[0]


def envelope(bench: Bench, carrier: Carrier) -> Observation:
    """The RF envelope. The beacon is switched off and on again, to read the detector with no RF on the same range."""
    try:
        record = bench.oscilloscope.record(["homer"], ENVELOPE_S, ENVELOPE_POINTS)["homer"]
    except SpoiledCaptureError as error:
        if (silent_s := homing_swept.longest_silence_s(bench, carrier)) < ENVELOPE_S:
            raise
        raise VoidError(f"the homer is off for {silent_s:.0f} s at a time, longer than an envelope record.") from error
    bench.beacon.deactivate()
    zero_v = float(np.mean(bench.oscilloscope.record_once(["homer"], 1.0, 100_000)["homer"].values()))
    started(bench)
    conditions = homing_swept.conditions(carrier) | {"method": "oscilloscope"}
    return bench.observe(record, HomingEnvelope(zero_v=zero_v), "homing", conditions)


def zero_v_of(envelope: Observation) -> float:
    """What the detector gave with no RF."""
    method = envelope.analysis.method
    return method.zero_v if isinstance(method, HomingEnvelope) else 0.0


def measure_modulation(bench: Bench, carrier: Carrier) -> None:
    """Depth and duty by the analyzer and by the oscilloscope. If the two disagree, both are the bench's error."""
    observations = [homer_method(bench).modulation(carrier)]
    if on_scope(bench, carrier):
        try:
            observations.append(envelope(bench, carrier))
        except BaseException:  # The analyzer's reading stands by itself, as it does in a performance check.
            bench.record_failures(observations[0], ids.MODULATION)
            raise
    else:
        bench.caveat(f"No envelope detector follows {carrier.frequency_hz / 1e6:g} MHz, so it had one method only.")
    agreed = len(observations) == 1 or _agree(bench, *observations)
    note = "" if agreed else "The analyzer and the oscilloscope disagree; check the detector's coupling and linearity."
    for observation in observations:
        bench.record(
            observation, *ids.MODULATION, *ids.MODULATION_ALONG_SWEEP, note=note, withheld=None if agreed else "error"
        )
        bench.plot_capture(observation, "envelope")


def _agree(bench: Bench, first: Observation, second: Observation) -> bool:
    """Record how far two methods differ, and return whether that is within the limit."""
    agreed = True
    for name, disagreement in DISAGREEMENTS.items():
        one, other = first.findings.values.get(name), second.findings.values.get(name)
        if isinstance(one, Estimate) and isinstance(other, Estimate):
            apart = Estimate(abs(one.value - other.value), float(np.hypot(one.sigma, other.sigma)))
            reading = bench.record_value(disagreement, apart, first.conditions, captures=(first, second))
            agreed &= reading.verdict != "error"
    return agreed


def measure_carrier(bench: Bench, carrier: Carrier) -> None:
    """Frequency, power, incidental FM and the share of the power near the carrier."""
    homer_method(bench).record_carrier(carrier)


def measure_sweep(bench: Bench, carrier: Carrier) -> None:
    """The ends, range, rate and direction of the audio sweep."""
    method = homer_method(bench)
    if method.shows_whole_sweeps or on_scope(bench, carrier):
        observation = method.modulation(carrier) if method.shows_whole_sweeps else envelope(bench, carrier)
        bench.record(observation, *ids.SWEEP)
        bench.plot_capture(observation, "sweep")
    else:
        homing_swept.record_sweep(bench, method.modulation(carrier))


def measure_emissions(bench: Bench) -> None:
    """The mask about each carrier, and then the protected bands."""
    for carrier in started(bench):
        homer_method(bench).record_mask(carrier)
    for low_hz, high_hz in bench.table("homing.spurious_bands_hz"):
        homing_emissions.record_spurious(bench, low_hz, high_hz)


def measure_keying(bench: Bench, carrier: Carrier) -> None:
    """The carrier's on and off times, over a minute."""
    homer_method(bench).record_keying(carrier)
