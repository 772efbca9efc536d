"""Finds the bursts of calls in a capture and measures each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from bench.signals.dsc import content, emission
from bench.signals.dsc.framing import DOT_BITS, LONGEST_CALL_BITS, Call, find_phasing, read_call
from bench.signals.dsc.subcarrier import BIT_RATE_HZ, Clock, Tone, demodulate, fit_clock, fit_tone
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.vhf.receiver import phase_steps
from bench.signals.vhf.recording import Array, Recording
from bench.signals.vhf.uncertainty import power_dbm

CHANNEL_70_HZ = 156_525_000.0
NOMINAL_INDEX = 2.0
SEQUENCES_IN_BURST = 5
SHORTEST_CALL_S = 0.3
PIECE_S = 12.0
LEAD_S = 0.2
LONGEST_CALL_S = LONGEST_CALL_BITS / BIT_RATE_HZ
BURST_GAP_S = 0.25
MEASURED_CALLS = 20
"""The transmitter is measured on no more of a burst than this, so that an endless one does not fill the memory."""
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
        found, clock = _call_findings(burst)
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
    for piece in recording.pieces(PIECE_S, LEAD_S, LONGEST_CALL_S + LEAD_S):
        audio, delay_s = (phase_steps(piece.samples), 0.5 / recording.rate_hz) if iq else (piece.samples, 0.0)
        bits = demodulate(audio, recording.rate_hz, piece.start_s + delay_s)
        starts = find_phasing(bits.soft)
        for start, following in zip(starts, [*starts[1:], len(bits.soft)], strict=False):
            # A call is never within a bit of a seam in both pieces' eyes and owned by neither: the pieces overlap.
            time_s = float(bits.centres_s[start])
            if not piece.from_s - 0.01 <= time_s < piece.to_s or (burst.calls and time_s < burst.calls[-1].end_s - 0.1):
                continue
            if burst.calls and time_s - burst.calls[-1].end_s > BURST_GAP_S:
                yield burst
                burst = Burst()
            stop = min(following, start + LONGEST_CALL_BITS)
            if call := read_call(bits.soft, bits.centres_s, start, stop):
                burst.cut |= not burst.calls and _began_before(bits.soft[:start], time_s)
                burst.calls.append(call)
                if len(burst.edges) < MEASURED_CALLS:
                    burst.edges.append(bits.edges_s(call))
            elif stop == len(bits.soft):
                burst.cut = True
                if not burst.calls and time_s < LONGEST_CALL_S and recording.duration_s < 2 * LONGEST_CALL_S:
                    raise UnusableCaptureError("too-short", "the capture ends before the DSC call does")
    if burst.calls:
        yield burst


def _began_before(soft: Array, time_s: float) -> bool:
    """Whether firm bits run from the start of the capture up to these dots: the tail of a call that was missed."""
    tail = np.abs(soft[:-DOT_BITS])
    return bool(time_s < LONGEST_CALL_S and len(tail) >= DOT_BITS and np.percentile(tail, 5) > 0.2)


def _call_findings(burst: Burst) -> tuple[Findings, Clock]:
    found = content.findings(burst.calls)
    if burst.cut and len(burst.calls) <= SEQUENCES_IN_BURST:
        del found.values["dsc.sequences"]
        found.unmeasured["dsc.sequences"] = "the capture holds only part of the burst"
    clock = fit_clock(burst.calls[:MEASURED_CALLS], burst.edges)
    found.values["dsc.bit_rate_hz"] = clock.rate_hz
    return found, clock


def _add_tones(
    found: Findings, wave: Array, rate_hz: float, start_s: float, burst: Burst, clock: Clock
) -> dict[str, Tone]:
    tones = {}
    for name in ("mark", "space"):
        if tone := fit_tone(wave, rate_hz, start_s, burst.calls[:MEASURED_CALLS], clock, mark=name == "mark"):
            found.values[f"dsc.{name}_hz"] = tone.frequency_hz
            tones[name] = tone
        else:
            found.unmeasured[f"dsc.{name}_hz"] = NO_TONE
    return tones


def _measure_iq(recording: Recording, burst: Burst, center_hz: float) -> Findings:
    found, clock = _call_findings(burst)
    rate_hz, bit_s = recording.rate_hz, 1 / clock.rate_hz.value
    first = clock.phasing_s[0]
    from_s, to_s = first.value - DOT_BITS * bit_s, burst.calls[:MEASURED_CALLS][-1].end_s
    recording.refuse_clipping(from_s, to_s)
    iq, start_s = recording.between(from_s, to_s)
    found.values["dsc.power_dbm"] = power_dbm(iq)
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
        found.values |= {f"dsc.{name}_index": tone.amplitude for name, tone in tones.items()}
        worst = max((tone.amplitude for tone in tones.values()), key=lambda index: abs(index.value - NOMINAL_INDEX))
        found.values["dsc.index"] = Estimate(worst.value, max(tone.amplitude.sigma for tone in tones.values()))
    else:
        found.unmeasured |= {f"dsc.{name}": NO_TONE for name in ("frequency_hz", "index", "mark_index", "space_index")}
    emission.add_spectrum(found, iq, rate_hz, offset_hz)
    shown = phase[: round(PLOTTED_S * rate_hz)]
    found.curves["phase"] = thinned(start_s + np.arange(len(shown)) / rate_hz, shown - shown.mean())
    return found


def _length_s(burst: Burst, clock: Clock, from_s: float) -> Estimate:
    """From the first dot to the end of the last character."""
    last, rate = burst.calls[-1], clock.rate_hz
    if len(burst.calls) > MEASURED_CALLS:
        return Estimate(last.end_s - from_s, 0.1 / rate.value)
    length_s = clock.phasing_s[-1].value + len(last.bits) / rate.value - from_s
    return Estimate(length_s, math.hypot(length_s * rate.sigma / rate.value, 1e-6))
