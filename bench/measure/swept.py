"""The homing signal from swept and zero-span traces, after 47 CFR 2.1513 and 2.1515."""

import math
from dataclasses import replace

import numpy as np

from bench.live import Bench
from bench.measure import ids
from bench.observation import Observation
from bench.plots import line, mask_lines
from bench.setup.loading import Carrier
from bench.signals import narrowband
from bench.signals.findings import Estimate, thinned
from bench.signals.masks import margin_db
from instruments.roles import SweepSetup
from limits.errors import InputError
from limits.model import Scalar
from reports.captures import Capture

LEVEL_S = 5.0
"""Longer than a keyed beacon's off time and a 406 MHz pause together, so that no trace misses the carrier."""
ABSENT_BELOW_DB = 30.0
SNIPPETS, SNIPPET_S = 100, 0.03
KEYING_S = 12.0
HOLD_SWEEPS = 6
WANTED_HZ = 250e3
"""On either side of a declared carrier, the emission is not spurious; the masks cover it."""
_GOLDEN = (math.sqrt(5) - 1) / 2
_NO_IQ = "A swept-only analyzer cannot show it."
_HOMING_HZ = 121.5e6


def conditions(carrier: Carrier) -> dict[str, Scalar]:
    return {"carrier_mhz": carrier.frequency_hz / 1e6}


def share_band_hz(bench: Bench, carrier: Carrier) -> float:
    return bench.number("homing.share_band_hz") * round(carrier.frequency_hz / _HOMING_HZ)


def level(bench: Bench, carrier: Carrier) -> Observation:
    """The peak level while the carrier is on."""
    trace = bench.receiver.trace(carrier, SweepSetup(carrier.frequency_hz, 0, 100e3, 0, LEVEL_S))
    return bench.observe(trace, "on-level", "homing", conditions(carrier), measurement="homing.power_dbm")


def heard(bench: Bench, carrier: Carrier) -> Observation:
    """As `level`, for a carrier that must be there."""
    observation = level(bench, carrier)
    if observation.findings.number("homing.power_dbm") < carrier.power_dbm - ABSENT_BELOW_DB:
        raise bench.silence("homing", f"nothing is heard on {carrier.frequency_hz / 1e6:g} MHz", observation)
    return observation


def snippets(bench: Bench, carrier: Carrier) -> Observation:
    """Short zero-span traces at unrelated times, which between them cover the sweep."""
    heard(bench, carrier)
    traces = _repeated(
        bench, carrier, SweepSetup(carrier.frequency_hz, 0, 300e3, 0, SNIPPET_S, detector="sample"), SNIPPETS
    )
    joined = replace(traces[0], samples=np.concatenate([trace.samples for trace in traces]))
    method = conditions(carrier) | {"method": "zero span"}
    return bench.observe(joined, "homing-snippets", "homing", method, points=len(traces[0].samples))


def keying(bench: Bench, carrier: Carrier) -> Observation:
    heard(bench, carrier)
    trace = bench.receiver.trace(carrier, SweepSetup(carrier.frequency_hz, 0, 100e3, 0, KEYING_S))
    method = conditions(carrier) | {"method": "zero span"}
    return bench.observe(trace, "homing-keying", "homing", method, satellite_pauses=bool(bench.setup.beacon.satellite))


def record_sweep(bench: Bench, observation: Observation) -> None:
    bench.record(observation, *(name for name in ids.SWEEP if name != "homing.sweep_rate_hz"))
    bench.record_value("homing.sweep_rate_hz", None, observation.conditions, note=f"{_NO_IQ} An oscilloscope can.")


def record_carrier(bench: Bench, carrier: Carrier, powers: Observation, *, in_full: bool = True) -> None:
    """Power from the zero-span traces, then frequency and share from the carrier's line in a narrow filter."""
    bench.record(powers, "homing.power_dbm")
    method = conditions(carrier) | {"method": "narrow bandwidth"}
    found_hz, held = carrier.frequency_hz, powers
    for span_hz, rbw_hz in ((40e3, 300.0), (1e3, 30.0)):
        held = _held(bench, carrier, SweepSetup(found_hz, span_hz, rbw_hz, 0), method)
        found = narrowband.line_hz(_frequencies_hz(held.capture), held.capture.samples)
        found_hz = found.value
    bench.record_value("homing.frequency_hz", found, method | {"nominal_hz": carrier.frequency_hz}, captures=[held])

    duty = keying(bench, carrier).findings.values.get("homing.transmit_duty")
    setup = SweepSetup(found_hz, 0, share_band_hz(bench, carrier), 0, KEYING_S, detector="sample")
    followed = bench.observe(bench.receiver.trace(carrier, setup), "none", "homing", method)
    mean_dbm = powers.findings.values.get("homing.mean_power_dbm")
    share = None
    if isinstance(duty, Estimate) and isinstance(mean_dbm, Estimate):
        line_dbm = followed.capture.samples + followed.analysis["correction_db"]
        share = narrowband.share(line_dbm, followed.capture.rate_hz, mean_dbm, duty.value)
    bench.record_value("homing.carrier_share", share, method, captures=[followed, powers])
    if in_full:
        bench.record_value("homing.incidental_fm_hz", None, conditions(carrier), note=_NO_IQ)
    else:
        bench.logbook.caveat(
            "With a swept-only analyzer, performance checks leave out the sweep, keying and incidental FM."
        )


def record_mask(bench: Bench, carrier: Carrier) -> None:
    powers, mask = snippets(bench, carrier), bench.setup.limits.table("homing.mask")
    method = conditions(carrier) | {"method": "swept"}
    held = _held(bench, carrier, SweepSetup(carrier.frequency_hz, 100e3, 100.0, 0), method)
    mean_dbm = powers.findings.values["homing.mean_power_dbm"]
    assert isinstance(mean_dbm, Estimate)
    offset_hz = _frequencies_hz(held.capture) - carrier.frequency_hz
    level_db = held.capture.samples + held.analysis["correction_db"] - mean_dbm.value
    margin = margin_db(offset_hz, level_db, mask)
    value = None if margin is None else Estimate(margin, mean_dbm.sigma)
    bench.record_value("homing.mask_margin_db", value, method, captures=[held, powers])
    lines = [line("Measured", *thinned(offset_hz, level_db)), *mask_lines(mask, float(offset_hz.max()))]
    title = f"Homing spectrum at {carrier.frequency_hz / 1e6:g} MHz (swept)"
    bench.logbook.plot(title, ("Offset", "Hz"), ("Level over mean power", "dB"), lines)


def record_spurious(bench: Bench, low_hz: float, high_hz: float) -> None:
    """The highest emission in a band, away from the beacon's own carriers."""
    band: dict[str, Scalar] = {"band_mhz": f"{low_hz / 1e6:g}–{high_hz / 1e6:g}"}
    carriers = bench.setup.carriers()
    strongest = max(carriers, key=lambda carrier: carrier.power_dbm)
    setup = SweepSetup((low_hz + high_hz) / 2, high_hz - low_hz, 10e3, 0)
    try:
        corrections_db = [bench.correction_db(frequency_hz) for frequency_hz in np.linspace(low_hz, high_hz, 11)]
    except InputError as error:
        bench.record_value("homing.spurious_dbm", None, band, note=str(error))
        return
    held = _held(bench, strongest, setup, band)
    frequencies_hz = _frequencies_hz(held.capture)
    unwanted = np.all([np.abs(frequencies_hz - carrier.frequency_hz) > WANTED_HZ for carrier in carriers], axis=0)
    if unwanted.any():
        level_dbm = held.capture.samples + np.interp(frequencies_hz, np.linspace(low_hz, high_hz, 11), corrections_db)
        at = int(np.argmax(np.where(unwanted, level_dbm, -np.inf)))
        note = f"At {frequencies_hz[at] / 1e6:.2f} MHz."
        bench.record_value("homing.spurious_dbm", Estimate(float(level_dbm[at]), 0.0), band, captures=[held], note=note)


def _repeated(bench: Bench, carrier: Carrier, setup: SweepSetup, count: int) -> list[Capture]:
    """Sweeps with irregular pauses, so that they cannot keep step with the beacon's sweep or its keying."""
    traces = []
    for number in range(count):
        traces.append(bench.receiver.trace(carrier, setup))
        bench.tend_if_due()
        bench.wait((number * _GOLDEN % 1) * (0.5 if count > HOLD_SWEEPS else 2.0))
    return traces


def _held(bench: Bench, carrier: Carrier, setup: SweepSetup, method: dict[str, Scalar]) -> Observation:
    """The highest of several sweeps at each point, which fills the holes that keying leaves in each."""
    traces = _repeated(bench, carrier, setup, HOLD_SWEEPS)
    return bench.observe(
        replace(traces[0], samples=np.max([trace.samples for trace in traces], axis=0)), "none", "homing", method
    )


def _frequencies_hz(trace: Capture) -> np.ndarray:
    return trace.center_hz + (np.arange(len(trace.samples)) - (len(trace.samples) - 1) / 2) / trace.rate_hz
