"""The homing signal from swept and zero-span traces, after 47 CFR 2.1513 and 2.1515."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bench.control.bench import Bench
from bench.measure import pauses
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import EvidenceOnly, HomingIq, HomingKeying, HomingSnippets, OnLevel, share_band_hz
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from bench.signals.homing import swept
from instruments.roles import SweepSetup
from limits.model import Scalar
from reports.captures import Capture

LEVEL_S = 5.0
"""Longer than a keyed beacon's off time and a 406 MHz pause together, so that no trace misses the carrier."""
ABSENT_BELOW_DB = 30.0
SNIPPETS, SNIPPET_S = 100, 0.03
KEYING_S, WATCH_S = 12.0, 60.0
HOLD_SWEEPS = 6
_NARROW_RBWS_HZ = (10.0, 30.0, 100.0, 300.0)
"""The steps that every analyzer has."""
_SHARE_TRACES = 3
"""In one trace, a carrier's excursions may fall in its off times or in a 406 MHz pause."""
_LINE_ROUNDS, _LINE_BELOW_DB = 3, 6.0
_GOLDEN = (math.sqrt(5) - 1) / 2
_NO_SHARE = "The traces do not show the keying, the mean power or a whole sweep."
_GUESSED_PAUSE = "a dip was taken for a 406 MHz pause, and no oscilloscope channel shows the bursts."
_NO_IQ = "A swept-only analyzer cannot show it."


def conditions(carrier: Carrier) -> dict[str, Scalar]:
    return {"carrier_mhz": carrier.frequency_hz / 1e6}


def level(bench: Bench, carrier: Carrier, duration_s: float = LEVEL_S) -> Observation:
    """The peak level while the carrier is on."""
    trace = bench.analyzer.trace(carrier, SweepSetup(carrier.frequency_hz, 0, 100e3, 0, duration_s))
    return bench.observe(trace, OnLevel(measurement="homing.power_dbm"), "homing", conditions(carrier))


def heard(bench: Bench, carrier: Carrier) -> Observation:
    """As `level`, for a carrier that must be there."""
    observation = level(bench, carrier)
    if observation.findings.number("homing.power_dbm") < carrier.power_dbm - ABSENT_BELOW_DB:
        raise bench.silence("homing", f"nothing is received on {carrier.frequency_hz / 1e6:g} MHz", observation)
    return observation


def longest_silence_s(bench: Bench, carrier: Carrier) -> float:
    """The longest that the carrier is off within a minute."""
    trace = level(bench, carrier, WATCH_S).capture
    return swept.longest_silence_s(trace.samples, trace.rate_hz)


def snippets(bench: Bench, carrier: Carrier) -> Observation:
    """Short zero-span traces at unrelated times, which between them cover the sweep."""
    heard(bench, carrier)
    setup = SweepSetup(carrier.frequency_hz, 0, 300e3, 0, SNIPPET_S, detector="sample")
    traces = repeated(bench, carrier, setup, SNIPPETS, longest_pause_s=0.5)
    joined = replace(traces[0], samples=np.concatenate([trace.samples for trace in traces]))
    method = conditions(carrier) | {"method": "zero span"}
    return bench.observe(joined, HomingSnippets(points=len(traces[0].samples)), "homing", method)


def keying(bench: Bench, carrier: Carrier, duration_s: float = KEYING_S, *, watching: bool = False) -> Observation:
    """On and off times. While `watching`, the carrier is known to have been there."""
    if not watching:
        heard(bench, carrier)
    take = partial(bench.analyzer.trace, carrier, SweepSetup(carrier.frequency_hz, 0, 100e3, 0, duration_s))
    trace, bursts_s = pauses.alongside(bench, duration_s, take)
    if trace.samples.max() + bench.correction_db(carrier.frequency_hz) < carrier.power_dbm - ABSENT_BELOW_DB:
        absent = bench.observe(trace, EvidenceOnly(), "homing", conditions(carrier))
        raise bench.silence("homing", f"nothing is received on {carrier.frequency_hz / 1e6:g} MHz", absent)
    method = HomingKeying(satellite_pauses=bool(bench.setup.beacon.satellite), bursts_s=bursts_s, cut_silences=watching)
    return bench.observe(trace, method, "homing", conditions(carrier) | {"method": "zero span"})


def resting_on_a_guess(bench: Bench, observation: Observation, measurement_ids: Sequence[str]) -> list[str]:
    """Those of the keying's findings that keep from failing only because a gap was taken for a 406 MHz pause."""
    method = observation.analysis.method
    if not (isinstance(method, HomingIq | HomingKeying) and method.satellite_pauses and method.bursts_s is None):
        return []
    strict = bench.observe(observation.capture, method.model_copy(update={"bursts_s": ()}), "homing")
    failing = bench.recorder.would_fail(observation, measurement_ids)
    unsure = {*bench.recorder.would_fail(strict, measurement_ids), *strict.findings.unmeasured}
    return [name for name in measurement_ids if name in unsure and name not in failing]


def record_verified(bench: Bench, observation: Observation, measurement_ids: Sequence[str]) -> None:
    """Record findings of the keying. One that rests on a guess is inconclusive."""
    guessed = resting_on_a_guess(bench, observation, measurement_ids)
    bench.record(observation, *(name for name in measurement_ids if name not in guessed))
    bench.record(observation, *guessed, note=pauses.UNVERIFIED, withheld="inconclusive")


def record_sweep(bench: Bench, observation: Observation) -> None:
    """Short traces can miss the sweep's very ends, so they can show an end to be outside but never inside."""
    shown = [
        "homing.direction",
        *bench.recorder.would_fail(observation, ("homing.sweep_low_hz", "homing.sweep_high_hz")),
    ]
    bench.record(observation, *shown)
    for name in (name for name in ids.SWEEP if name not in shown):
        bench.record_value(name, None, observation.conditions, note=f"{_NO_IQ} An oscilloscope can.")


def record_keying(bench: Bench, carrier: Carrier) -> None:
    """A short trace times the keying. A long one is too coarse for that, but shows a rare silence that is too long."""
    record_verified(bench, keying(bench, carrier), ids.KEYING)
    coarse = keying(bench, carrier, WATCH_S)
    suspect = [*bench.recorder.would_fail(coarse, ids.KEYING), *resting_on_a_guess(bench, coarse, ids.KEYING)]
    record_verified(bench, coarse, suspect)


def record_carrier(bench: Bench, carrier: Carrier, powers: Observation, *, in_full: bool = True) -> None:
    """Power from the zero-span traces, then frequency and share from the carrier's line in a narrow filter."""
    bench.record(powers, "homing.power_dbm")
    method = conditions(carrier) | {"method": "narrow bandwidth"}
    found_hz, line = carrier.frequency_hz, powers
    for span_hz, rbw_hz in ((40e3, 300.0), (1e3, 30.0)):
        line = _line(bench, carrier, SweepSetup(found_hz, span_hz, rbw_hz, 0), powers, method)
        found = swept.line_hz(frequencies_hz(line.capture), line.capture.samples)
        found_hz = found.value
    bench.record_value("homing.frequency_hz", found, method | {"nominal_hz": carrier.frequency_hz}, captures=[line])
    _record_share(bench, carrier, found_hz, powers, method)
    if in_full:
        bench.record_value("homing.incidental_fm_hz", None, conditions(carrier), note=_NO_IQ)
    else:
        bench.recorder.caveat(
            "With a swept-only analyzer, performance checks leave out the sweep, keying and incidental FM."
        )


def _line(
    bench: Bench, carrier: Carrier, setup: SweepSetup, powers: Observation, method: dict[str, Scalar]
) -> Observation:
    """Sweeps held until one has crossed the carrier while it was on; until then the strongest line is a sideband."""
    mean_dbm = powers.findings.values.get("homing.mean_power_dbm")
    least_dbm = mean_dbm.value - _LINE_BELOW_DB if isinstance(mean_dbm, Estimate) else -math.inf
    traces: list[Capture] = []
    for _ in range(_LINE_ROUNDS):
        traces += repeated(bench, carrier, setup)
        line = held(bench, traces, method)
        if line.capture.samples.max() + line.analysis.correction_db >= least_dbm:
            break
    return line


def _record_share(
    bench: Bench, carrier: Carrier, line_hz: float, powers: Observation, method: dict[str, Scalar]
) -> None:
    timed = keying(bench, carrier)
    band_hz = 2 * share_band_hz(bench.setup.limits, carrier.frequency_hz)
    rbw_hz = max((each_hz for each_hz in _NARROW_RBWS_HZ if each_hz <= band_hz), default=_NARROW_RBWS_HZ[0])
    setup = SweepSetup(line_hz, 0, rbw_hz, 0, KEYING_S, detector="sample")
    traces = []
    for number in range(_SHARE_TRACES):
        traces.append(pauses.alongside(bench, KEYING_S, partial(bench.analyzer.trace, carrier, setup)))
        _rest(bench, number)
    followed = [bench.observe(trace, EvidenceOnly(), "homing", method) for trace, _ in traces]
    on, off = map(timed.findings.values.get, ("homing.on_time_s", "homing.off_time_s"))
    mean_dbm, name = powers.findings.values.get("homing.mean_power_dbm"), "homing.carrier_share"
    entry = Entry(name, None, note=_NO_SHARE, withheld="inconclusive")
    if isinstance(on, Estimate) and isinstance(off, Estimate) and isinstance(mean_dbm, Estimate):
        keyed = swept.Keying(on.value, off.value, bool(bench.setup.beacon.satellite))
        correction_db = bench.correction_db(line_hz)

        def worst(unknown: pauses.Bursts) -> Estimate | None:
            shares = (
                swept.share(
                    each.samples + correction_db,
                    each.rate_hz,
                    rbw_hz,
                    mean_dbm,
                    keyed,
                    unknown if sent is None else sent,
                )
                for each, sent in traces
            )
            return min(filter(None, shares), default=None)

        if share := worst(None):
            guessed = bench.verdict(name, worst(()), method) != "pass"
            entry = Entry(name, share, doubt_if_inside=_GUESSED_PAUSE if guessed else "")
    bench.record_entry(entry, method, captures=[*followed, timed, powers])


def repeated(
    bench: Bench, carrier: Carrier, setup: SweepSetup, count: int = HOLD_SWEEPS, longest_pause_s: float = 2.0
) -> list[Capture]:
    """Sweeps with irregular pauses, so that they cannot keep step with the beacon's sweep or its keying."""
    traces = []
    for number in range(count):
        traces.append(bench.analyzer.trace(carrier, setup))
        _rest(bench, number, longest_pause_s)
    return traces


def _rest(bench: Bench, number: int, longest_s: float = 2.0) -> None:
    bench.poll_if_due()
    bench.wait(number * _GOLDEN % 1 * longest_s)


def held(bench: Bench, traces: list[Capture], method: dict[str, Scalar], rank: int = 1) -> Observation:
    """The highest (or `rank`th highest) of several sweeps at each point, which fills the holes that keying leaves."""
    levels_dbm = np.sort([trace.samples for trace in traces], axis=0)[-rank]
    return bench.observe(replace(traces[0], samples=levels_dbm), EvidenceOnly(), "homing", method)


def frequencies_hz(trace: Capture) -> NDArray[np.float64]:
    return trace.center_hz + (np.arange(len(trace.samples)) - (len(trace.samples) - 1) / 2) / trace.rate_hz
