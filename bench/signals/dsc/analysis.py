"""Finds the bursts of calls in a capture and measures each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.power import carrier_dbm
from bench.signals.dsc import content, emission
from bench.signals.dsc.framing import DOT_BITS, LONGEST_CALL_BITS, Call, find_phasing
from bench.signals.dsc.subcarrier import BIT_RATE_HZ, Bits, Clock, demodulate, fit_clock, read_with_care
from bench.signals.dsc.tones import Tone, fit_tones
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.vhf.receiver import phase_steps
from bench.signals.vhf.recording import Recording

CHANNEL_70_HZ = 156_525_000.0
NOMINAL_INDEX = 2.0
SHORTEST_CALL_S = 0.3
PIECE_S = 12.0
LEAD_S = 0.2
LONGEST_CALL_S = LONGEST_CALL_BITS / BIT_RATE_HZ
BURST_GAP_S = 0.25
MEASURED_CALLS = 20
"""The transmitter is measured on no more of a burst than this, so that an endless one does not fill the memory."""
FIRM_BIT = 0.28
PLOTTED_S = 0.04
NO_TONE = "the tone is too noisy or unsteady within runs of equal bits"


@dataclass
class Burst:
    calls: list[Call] = field(default_factory=list)
    edges: list[tuple[Array, Array]] = field(default_factory=list)
    cut: bool = False  # the capture begins or ends inside it


def analyze_audio(samples: Samples, rate_hz: float) -> list[Findings]:
    """One Findings for each burst of calls in a receiver's audio, de-emphasised or not."""
    recording = Recording(samples, rate_hz, iq=False, least_hz=6000.0, enough_hz=48_000.0)
    results = []
    for burst in _bursts(recording, iq=False):
        found, clock = _call_findings(burst, iq=False)
        audio, start_s = recording.between(burst.calls[0].phasing_s, burst.calls[:MEASURED_CALLS][-1].end_s)
        _add_tones(found, audio, recording.rate_hz, start_s, burst, clock)
        results.append(found)
    if not results:
        raise UnusableCaptureError("no-signal", "the audio holds no DSC call")
    return results


def analyze_iq(samples: Samples, rate_hz: float, center_hz: float) -> list[Findings]:
    """One Findings for each burst of calls near the centre or, in a wide capture that holds it, on channel 70."""
    tune_hz = CHANNEL_70_HZ - center_hz
    recording = Recording(samples, rate_hz, iq=True, least_hz=20_000.0, enough_hz=48_000.0, tune_hz=tune_hz)
    results = [_measure_iq(recording, burst, center_hz + recording.tuned_hz) for burst in _bursts(recording, iq=True)]
    if not results:
        raise recording.nothing_found("DSC call")
    return results


def _bursts(recording: Recording, *, iq: bool) -> Iterator[Burst]:
    recording.require(SHORTEST_CALL_S, "a DSC call")
    burst = Burst()
    for time_s, call, bits, start in _calls(recording, iq=iq):
        if burst.calls and time_s < burst.calls[-1].end_s - SHORTEST_CALL_S:
            continue  # found on both sides of a seam
        if burst.calls and time_s - burst.calls[-1].end_s > BURST_GAP_S:
            yield burst
            burst = Burst()
        if call is None:
            burst.cut = True
            if not burst.calls and time_s < LONGEST_CALL_S:
                raise UnusableCaptureError("too-short", "the capture ends before the DSC call does")
            continue
        burst.cut |= not burst.calls and time_s < LONGEST_CALL_S and _is_data(bits.soft[: max(start - DOT_BITS, 0)])
        burst.cut |= recording.duration_s - call.end_s < LEAD_S and _is_data(bits.soft[start + len(call.bits) :])
        burst.calls.append(call)
        if len(burst.edges) < MEASURED_CALLS:
            burst.edges.append(bits.edges_s(call))
    if burst.calls:
        yield burst


def _calls(recording: Recording, *, iq: bool) -> Iterator[tuple[float, Call | None, Bits, int]]:
    """Each call with its time, and the bits it starts among. None is a call that the end of the capture cut off."""
    for piece in recording.pieces(PIECE_S, LEAD_S, LONGEST_CALL_S + LEAD_S):
        audio, delay_s = (phase_steps(piece.samples), 0.5 / recording.rate_hz) if iq else (piece.samples, 0.0)
        bits = demodulate(audio, recording.rate_hz, piece.start_s + delay_s)
        for start, following in pairwise([*find_phasing(bits.soft), len(bits.soft)]):
            time_s, stop = float(bits.centres_s[start]), min(following, start + LONGEST_CALL_BITS)
            if piece.owns(time_s):
                call = read_with_care(audio, recording.rate_hz, bits, start, stop)
                if call or stop == len(bits.soft):
                    yield time_s, call, bits, start


def _is_data(soft: Array) -> bool:
    """Whether the bits between a call and an end of the capture are too firm for noise: part of another call."""
    return len(soft) >= DOT_BITS and bool(np.percentile(np.abs(soft), 8) > FIRM_BIT)


def _call_findings(burst: Burst, *, iq: bool) -> tuple[Findings, Clock]:
    first = burst.calls[0]
    found = content.findings(burst.calls, start_heard=iq and first.phasing_s > (DOT_BITS + 1) * first.bit_s)
    if burst.cut and len(burst.calls) <= content.SEQUENCES_IN_BURST:
        found.values.pop("dsc.sequences", None)
        found.unmeasured["dsc.sequences"] = "the capture holds only part of the burst"
    clock = fit_clock(burst.calls[:MEASURED_CALLS], burst.edges)
    if clock.steady:
        found.values["dsc.bit_rate_hz"] = clock.rate_hz
    else:
        found.unmeasured["dsc.bit_rate_hz"] = "the changes of tone do not keep to one steady clock"
    return found, clock


def _add_tones(
    found: Findings, wave: Array, rate_hz: float, start_s: float, burst: Burst, clock: Clock
) -> dict[str, Tone]:
    tones = fit_tones(wave, rate_hz, start_s, burst.calls[:MEASURED_CALLS], clock)
    found.values |= {f"dsc.{name}_hz": tone.frequency_hz for name, tone in tones.items()}
    found.unmeasured |= {f"dsc.{name}_hz": NO_TONE for name in ("mark", "space") if name not in tones}
    return tones


def _measure_iq(recording: Recording, burst: Burst, center_hz: float) -> Findings:
    found, clock = _call_findings(burst, iq=True)
    rate_hz, bit_s = recording.rate_hz, 1 / clock.rate_hz.value
    first = clock.phasing_s[0]
    from_s, to_s = first.value - DOT_BITS * bit_s, burst.calls[:MEASURED_CALLS][-1].end_s
    recording.refuse_clipping(from_s, to_s)
    iq, start_s = recording.between(from_s, to_s)
    found.values["dsc.power_dbm"] = carrier_dbm(iq)
    if burst.cut:
        found.unmeasured |= dict.fromkeys(("dsc.start_s", "dsc.burst_s"), "the capture holds only part of the burst")
    else:
        found.values["dsc.start_s"] = Estimate(from_s, first.sigma)
        found.values["dsc.burst_s"] = _length_s(burst, clock, from_s)

    # The phase is unwrapped about the mean step, which keeps a carrier offset from eating into the margin.
    steps = phase_steps(iq).astype(np.float64)
    mean_step = float(np.angle(np.vdot(iq[:-1], iq[1:])))
    steps -= mean_step
    steps -= 2 * np.pi * np.rint(steps / (2 * np.pi))
    phase = np.concatenate([[0.0], np.cumsum(steps)])
    tones = _add_tones(found, phase, rate_hz, start_s, burst, clock)
    offset_hz = mean_step * rate_hz / (2 * np.pi)
    if len(tones) == 2:
        rest = emission.carrier_offset_hz(list(tones.values()))
        offset_hz += rest.value
        phase -= 2 * np.pi * rest.value / rate_hz * np.arange(len(phase))
        found.values["dsc.frequency_hz"] = Estimate(center_hz + offset_hz, rest.sigma)
        _add_indices(found, tones, rate_hz, offset_hz)
    else:
        found.unmeasured |= {f"dsc.{name}": NO_TONE for name in ("frequency_hz", "index", "mark_index", "space_index")}
    emission.add_spectrum(found, iq, rate_hz, offset_hz)
    shown = phase[: round(PLOTTED_S * rate_hz)]
    found.curves["phase"] = thinned(start_s + np.arange(len(shown)) / rate_hz, shown - shown.mean())
    return found


def _add_indices(found: Findings, tones: dict[str, Tone], rate_hz: float, carrier_hz: float) -> None:
    indices = {}
    for name, tone in tones.items():
        index, sigma = tone.amplitude
        indices[f"dsc.{name}_index"] = Estimate(
            index, math.hypot(sigma, index * emission.share_cut_off(tone, rate_hz, carrier_hz))
        )
    worst = max(indices.values(), key=lambda each: abs(each.value - NOMINAL_INDEX))
    found.values |= indices | {"dsc.index": Estimate(worst.value, max(each.sigma for each in indices.values()))}


def _length_s(burst: Burst, clock: Clock, from_s: float) -> Estimate:
    """From the first dot to the end of the last character."""
    last, rate = burst.calls[-1], clock.rate_hz
    if len(burst.calls) > MEASURED_CALLS:
        return Estimate(last.end_s - from_s, 0.1 / rate.value)
    length_s = clock.phasing_s[-1].value + len(last.bits) / rate.value - from_s
    return Estimate(length_s, math.hypot(length_s * rate.sigma / rate.value, 1e-6))
