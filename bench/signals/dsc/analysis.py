"""Measures each burst of calls in a capture."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.dc_offset import offset_remark
from bench.signals.common.power import carrier_dbm, moved, power_changes, power_of
from bench.signals.common.stretches import worst
from bench.signals.dsc import content, emission
from bench.signals.dsc.bursts import MEASURED_CALLS, Burst, read_bursts
from bench.signals.dsc.framing import DOT_BITS
from bench.signals.dsc.subcarrier import (
    MARK_HZ,
    SPACE_HZ,
    Clock,
    fit_clock,
)
from bench.signals.dsc.tones import Tone, fit_tones
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.vhf.receiver import phase_steps
from bench.signals.vhf.recording import Recording

CHANNEL_70_HZ = 156_525_000.0
NOMINAL_INDEX = 2.0
LEAST_INDEX_CHANGE = 0.02
LEAST_TONE_CHANGE_HZ = 2.0
"""The ringing of an audio filter moves a few windows' readings this far."""
PLOTTED_S = 0.04
POWER_PART_S = 0.01
NO_TONE = "the tone is too noisy or unsteady within runs of equal bits"
TONES = {"mark": ("dsc.mark_hz", MARK_HZ, "dsc.mark_index"), "space": ("dsc.space_hz", SPACE_HZ, "dsc.space_index")}
"""For each tone: the id of its frequency, its nominal frequency, and the id of its index."""


def analyze_audio(samples: Samples, rate_hz: float) -> list[Findings]:
    """One Findings for each burst of calls in a receiver's audio, de-emphasised or not."""
    recording = Recording(samples, rate_hz, iq=False, least_hz=6000.0, enough_hz=48_000.0)
    results = []
    for burst in read_bursts(recording, iq=False):
        found, clock = _call_findings(burst, iq=False)
        audio, start_s = recording.between(burst.calls[0].phasing_s, burst.calls[:MEASURED_CALLS][-1].end_s)
        _add_tones(found, audio, recording.rate_hz, start_s, burst, clock)
        results.append(found)
    if not results:
        raise UnusableCaptureError("no-signal", "the audio holds no DSC call")
    return results


def analyze_iq(samples: Samples, rate_hz: float, center_hz: float, channel_hz: float = CHANNEL_70_HZ) -> list[Findings]:
    """One Findings for each burst of calls near the centre or, in a wide capture that holds it, on `channel_hz`."""
    tune_hz = channel_hz - center_hz
    recording = Recording(samples, rate_hz, iq=True, least_hz=20_000.0, enough_hz=48_000.0, tune_hz=tune_hz)
    results = [
        _measure_iq(recording, burst, center_hz + recording.tuned_hz) for burst in read_bursts(recording, iq=True)
    ]
    if not results:
        raise recording.nothing_found("DSC call")
    return results


def _call_findings(burst: Burst, *, iq: bool) -> tuple[Findings, Clock]:
    first, clock = burst.calls[0], fit_clock(burst.calls[:MEASURED_CALLS], burst.edges, inside=burst.inside)
    # A call that is short of some bits also reads the dots of the next as its own.
    calls = [
        replace(call, doubtful=True) if clock.slips_in(call) or clock.slips_in(before) else call
        for before, call in pairwise([first, *burst.calls])
    ]
    found = content.findings(calls, start_heard=iq and first.phasing_s > (DOT_BITS + 1) * first.bit_s)
    if burst.cut and len(burst.calls) <= content.SEQUENCES_IN_BURST:
        found.values.pop("dsc.sequences", None)
        found.unmeasured["dsc.sequences"] = "the capture holds only part of the burst"
    elif (burst.unread or burst.ends_unread) and len(burst.calls) <= content.SEQUENCES_IN_BURST:
        found.values.pop("dsc.sequences", None)
        found.unmeasured["dsc.sequences"] = "part of the burst cannot be read as a call; samples may have been lost"
    if clock.slips_s:
        places = ", ".join(f"{slip_s - first.phasing_s:.2f}" for slip_s in clock.slips_s)
        found.remarks.append(
            f"The bit clock jumps {places} s into the burst, as it does where a receiver loses samples. "
            "The bit rate is measured between the jumps, and the tones in the other calls."
        )
    if clock.steady:
        found.values["dsc.bit_rate_hz"] = clock.rate_hz
    else:
        found.unmeasured["dsc.bit_rate_hz"] = "the changes of tone do not keep to one steady clock"
    return found, clock


def _add_tones(
    found: Findings, wave: Array, rate_hz: float, start_s: float, burst: Burst, clock: Clock
) -> dict[str, Tone]:
    tones = fit_tones(wave, rate_hz, start_s, burst.calls[:MEASURED_CALLS], clock)
    for name, (frequency_id, nominal_hz, _) in TONES.items():
        if tone := tones.get(name):
            found.values[frequency_id], windows = worst(
                tone.frequency_hz, tone.frequency_stretches, nominal_hz, LEAST_TONE_CHANGE_HZ
            )
            if windows:
                found.notes[frequency_id] = (
                    f"{_where(tone, windows, clock)}; the mean is {tone.frequency_hz.value:.1f} Hz."
                )
        else:
            found.unmeasured[frequency_id] = NO_TONE
    return tones


def _where(tone: Tone, windows: slice, clock: Clock) -> str:
    into_s = tone.times_s[windows] - clock.phasing_s[0].value + DOT_BITS / clock.rate_hz.value
    return f"Worst from {into_s[0]:.2f} to {into_s[-1]:.2f} s into the burst"


def _measure_iq(recording: Recording, burst: Burst, center_hz: float) -> Findings:
    found, clock = _call_findings(burst, iq=True)
    rate_hz, bit_s = recording.rate_hz, 1 / clock.rate_hz.value
    first = clock.phasing_s[0]
    from_s, to_s = first.value - DOT_BITS * bit_s, burst.calls[:MEASURED_CALLS][-1].end_s
    recording.refuse_clipping(from_s, to_s)
    iq, start_s = recording.between(from_s, to_s)
    power, width = carrier_dbm(iq), round(POWER_PART_S * rate_hz)
    parts_mw = power_of(iq[: len(iq) // width * width]).reshape(-1, width).mean(axis=1)[1:-1]
    found.values["dsc.power_dbm"] = power
    for change_db, note in power_changes(parts_mw, (np.arange(len(parts_mw)) + 1.5) * width / rate_hz):
        if change_db.value < 0:
            found.values["dsc.power_dbm"], found.notes["dsc.power_dbm"] = moved(power, change_db), note
    if recording.dc_offset:
        found.remarks.append(offset_remark(recording.dc_offset, 10 ** (power.value / 10)))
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
        _add_indices(found, tones, clock, rate_hz, offset_hz)
    else:
        found.unmeasured |= dict.fromkeys(
            ("dsc.frequency_hz", "dsc.index", "dsc.mark_index", "dsc.space_index"), NO_TONE
        )
    emission.add_spectrum(found, iq, rate_hz, offset_hz)
    shown = phase[: round(PLOTTED_S * rate_hz)]
    found.curves["phase"] = thinned(start_s + np.arange(len(shown)) / rate_hz, shown - shown.mean())
    return found


def _add_indices(found: Findings, tones: dict[str, Tone], clock: Clock, rate_hz: float, carrier_hz: float) -> None:
    indices = {}
    for name, (_, _, index_id) in TONES.items():
        tone = tones[name]
        (index, sigma), windows = worst(tone.amplitude, tone.amplitude_stretches, NOMINAL_INDEX, LEAST_INDEX_CHANGE)
        indices[index_id] = Estimate(
            index, math.hypot(sigma, index * emission.share_cut_off(tone, rate_hz, carrier_hz))
        )
        if windows:
            found.notes[index_id] = f"{_where(tone, windows, clock)}; the mean is {tone.amplitude.value:.2f}."
    worse = max(indices, key=lambda name: abs(indices[name].value - NOMINAL_INDEX))
    found.values |= indices | {
        "dsc.index": Estimate(indices[worse].value, max(each.sigma for each in indices.values()))
    }
    if worse in found.notes:
        found.notes["dsc.index"] = found.notes[worse]


def _length_s(burst: Burst, clock: Clock, from_s: float) -> Estimate:
    """From the first dot to the end of the last character."""
    last, rate = burst.calls[-1], clock.rate_hz
    if len(burst.calls) > MEASURED_CALLS:
        return Estimate(last.end_s - from_s, 0.1 / rate.value)  # the slicer's clock is good to a tenth of a bit
    length_s = clock.phasing_s[-1].value + len(last.bits) / rate.value - from_s
    return Estimate(length_s, math.hypot(length_s * rate.sigma / rate.value, 1e-6))
