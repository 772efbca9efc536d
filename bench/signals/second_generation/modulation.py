"""The carrier, the chip clock, the modulation's quality and the message, from the fitted symbols."""

import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.common.arrays import runs
from bench.signals.common.constants import DB_PER_RATIO
from bench.signals.common.power import energy_of
from bench.signals.common.stretches import CLEAR_SIGMAS, find_jump, moving_median
from bench.signals.findings import Curve, Estimate, Findings, Message
from bench.signals.messages406 import decode_second
from bench.signals.second_generation.baseband import CHIP_SAMPLES, Baseband
from bench.signals.second_generation.codes import CHIP_RATE_HZ, PREAMBLE_SYMBOLS, SYMBOL_CHIPS, SYMBOLS
from bench.signals.second_generation.demodulation import Symbols, pulse_spectra
from bench.signals.second_generation.quiet import Noise
from bench.signals.second_generation.tracks import Floats

ASSUMED_CARRIER_HZ = 406.05e6
_GATE_SYMBOLS = 5  # each frequency reading spans 33 ms
_SPAN_SYMBOLS = 25
_FEWEST_SYMBOLS = 15
_LEAST_SLIP_CHIPS = 0.02
_LOST_GAIN = 0.4  # of the best symbols', in a symbol whose chips are not where they were expected
_FEWEST_LOST = 2
_LEAST_DROOP = 0.005  # of the amplitude, over the burst

# The method's own errors, which show on captures cleaner than about 60 dB.
_TIMING_FLOOR_CHIPS = 1e-5
_OFFSET_FLOOR_CHIPS = 1e-4
_PHASE_FLOOR_RAD = 2e-4
_FREQUENCY_FLOOR_HZ = 3e-5
"""The bias that simulation shows at any signal-to-noise ratio."""
_GAIN_FLOOR = 1e-4
_CHIP_EVM_FLOOR = 1.5e-3


def find_break_s(baseband: Baseband, symbols: Symbols) -> float | None:
    """Where the chips jump, or leave their places while the power stays, as they do where samples were lost."""
    whole = symbols.weights > 0.5
    positions, gains = symbols.positions[whole], np.abs(symbols.gains[:, whole]).max(axis=0)
    half = SYMBOL_CHIPS * CHIP_SAMPLES // 2
    faint = gains < _LOST_GAIN * np.percentile(gains, 90)
    for first, stop in runs(faint).tolist():
        lost = baseband.samples[max(round(positions[first]) - half, 0) : round(positions[stop - 1]) + half]
        if (
            stop - first >= _FEWEST_LOST
            and energy_of(lost) / len(lost) > energy_of(baseband.samples) / len(baseband.samples) / 2
        ):
            start, end = max(runs(~faint).tolist(), key=lambda run: run[1] - run[0])  # the chips that were followed
            return float(baseband.time_s(positions[start if start > len(positions) - end else end - 1]))
    steps = np.diff(positions)
    jump = find_jump(steps, moving_median(steps), _LEAST_SLIP_CHIPS * CHIP_SAMPLES)
    if jump is None:
        return None
    return float(baseband.time_s(positions[jump] + half))


def measure_carrier(findings: Findings, baseband: Baseband, symbols: Symbols, center_hz: float) -> float:
    """Adds the frequency and its variation, and returns the carrier's offset from the capture's centre."""
    time_s, turns = baseband.time_s(symbols.positions), symbols.phases_rad / (2 * np.pi)
    variance = 1 / np.sum(1 / symbols.gain_variances(symbols.residual_per_hz))
    sigma_turns = math.hypot(math.sqrt(variance), _PHASE_FLOOR_RAD) / (2 * np.pi)
    terms, spreads, _ = _parabola(time_s - _middle_s(time_s, symbols, SYMBOLS), turns, symbols.weights)
    offset_hz = baseband.shift_hz + float(terms[1])
    drift_in_a_chip_hz = 2 * terms[2] / CHIP_RATE_HZ  # the burst's middle is no better defined than that
    sigma_hz = math.hypot(sigma_turns * spreads[1], drift_in_a_chip_hz / 3, _FREQUENCY_FLOOR_HZ)
    findings.values["406.frequency_hz"] = Estimate(center_hz + offset_hz, sigma_hz)

    whole = symbols.weights > 0.5
    gates_s, gates_turns = (sliding_window_view(values[whole], _GATE_SYMBOLS) for values in (time_s, turns))
    lever_s = gates_s - gates_s.mean(axis=1, keepdims=True)
    moments = np.sum(lever_s**2, axis=1)
    readings_hz = np.sum(lever_s * gates_turns, axis=1) / moments
    changes_hz = np.ptp(sliding_window_view(readings_hz, min(_SPAN_SYMBOLS + 1, len(readings_hz))), axis=1)
    change_hz, from_s = changes_hz.max(), gates_s[changes_hz.argmax(), 0] - time_s[0]
    findings.notes["406.frequency_variation"] = f"Worst in the span that begins {from_s * 1e3:.0f} ms into the burst."
    # The worst of many noisy differences reads high, by up to six of a reading's standard deviations.
    sigma_hz = 3 * sigma_turns / math.sqrt(moments[0])
    carrier_hz = abs(center_hz + offset_hz) if center_hz > ASSUMED_CARRIER_HZ / 2 else ASSUMED_CARRIER_HZ
    findings.values["406.frequency_variation"] = Estimate(float(change_hz) / carrier_hz, sigma_hz / carrier_hz)
    findings.curves["frequency"] = Curve(gates_s.mean(axis=1), baseband.shift_hz + readings_hz)
    return offset_hz


def measure_chip_clock(findings: Findings, baseband: Baseband, symbols: Symbols) -> None:
    time_s = baseband.time_s(symbols.positions)
    for rate_id, variation_id, count in (
        ("406.chip_rate_hz", "406.chip_rate_variation_hz_per_s", SYMBOLS),
        ("406.preamble_chip_rate_hz", "406.preamble_chip_rate_variation_hz_per_s", PREAMBLE_SYMBOLS),
    ):
        inside = symbols.numbers < count
        if inside.sum() < _FEWEST_SYMBOLS:
            findings.unmeasured |= dict.fromkeys((rate_id, variation_id), "most of the preamble is missing")
            continue
        since_s = time_s[inside] - _middle_s(time_s, symbols, count)
        gained_chips = symbols.numbers[inside] * SYMBOL_CHIPS - CHIP_RATE_HZ * since_s
        terms, spreads, scatter = _parabola(since_s, gained_chips, symbols.weights[inside])
        sigmas = spreads * math.hypot(scatter, _TIMING_FLOOR_CHIPS * math.sqrt(count / PREAMBLE_SYMBOLS))
        findings.values[rate_id] = Estimate(CHIP_RATE_HZ + float(terms[1]), float(sigmas[1]))
        findings.values[variation_id] = Estimate(2 * float(terms[2]), 2 * float(sigmas[2]))


def _middle_s(time_s: Floats, symbols: Symbols, count: int) -> float:
    """The time half-way through the first `count` symbols."""
    return float(np.interp((count - 1) / 2, symbols.numbers, time_s))


def _parabola(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats, float]:
    """Its terms, lowest first; their standard errors for unit scatter; and the scatter about it."""
    design = np.vander(x, 3, increasing=True)
    inverse = np.linalg.inv(design.T * weights @ design)
    level = y.mean()
    terms = inverse @ (design.T * weights @ (y - level))
    # Two degrees of freedom fewer than there are, so that k = 2 covers as Student's t does.
    scatter = math.sqrt(weights @ (y - level - design @ terms) ** 2 / (len(x) - 5))
    return terms, np.sqrt(np.diag(inverse)), scatter


def measure_quality(findings: Findings, symbols: Symbols, power: float, noise: Noise) -> None:
    """The burst's `power` and the `noise` are in the baseband's units."""
    weights, count = symbols.weights, float(symbols.weights.sum())
    jitter_rad = symbols.phases_rad - symbols.carrier.middles
    rails = symbols.gains * np.cos(jitter_rad)
    means = np.maximum(rails @ weights / count, _GAIN_FLOOR)
    points = rails / means[:, None]
    findings.curves["constellation"] = Curve(*(points * symbols.signs))

    variances = symbols.gain_variances(symbols.residual_per_hz)
    amplitudes = means * np.sqrt(symbols.powers)
    ratio = float(amplitudes.max() / amplitudes.min())
    error = float(np.mean((points - 1) ** 2 @ weights)) / count
    left_out = math.sqrt(error * np.sum((1 - weights) ** 2) * 2) / count  # parts of symbols on the ramps
    sigma = math.hypot(math.sqrt(variances.sum() / count), left_out, _GAIN_FLOOR)
    findings.values["406.iq_imbalance"] = Estimate(ratio - 1, ratio * sigma)
    findings.values["406.iq_offset_chips"] = _q_delay_chips(symbols, float(variances.sum() / count))

    per_hz = float(symbols.gain_variances(1.0).mean()) * len(weights) / count
    findings.values["406.evm"] = _less_noise(error, noise, per_hz, 2 * len(weights), _GAIN_FLOOR)
    _allow_for_droop(findings, points, weights, noise, per_hz)
    # White error in a band as wide as the chip rate is what a filter matched to the chips passes.
    per_hz = CHIP_RATE_HZ / power
    error += symbols.residual_per_hz * per_hz + float(jitter_rad**2 @ weights) / count
    findings.values["406.chip_evm"] = _less_noise(error, noise, per_hz, 2 * count * SYMBOL_CHIPS, _CHIP_EVM_FLOOR)


def _allow_for_droop(findings: Findings, points: Floats, weights: Floats, noise: Noise, per_hz: float) -> None:
    """T.018 does not say whether a steady change of power is an error, so the interval holds both readings."""
    count = float(weights.sum())
    way = np.linspace(-0.5, 0.5, len(weights))
    way -= way @ weights / count
    moment = float(way**2 @ weights)
    droop = float((points.mean(axis=0) - 1) * way @ weights) / moment
    error = float(np.mean((points - 1 - droop * way) ** 2 @ weights)) / count
    if abs(droop) < max(_LEAST_DROOP, CLEAR_SIGMAS * math.sqrt(error / moment)):
        return
    counted, left_out = findings.number("406.evm"), _less_noise(error, noise, per_hz, 2 * len(weights), _GAIN_FLOOR)
    findings.values["406.evm"] = Estimate(
        (counted + left_out.value) / 2, (counted - left_out.value) / 4 + left_out.sigma
    )
    findings.notes["406.evm"] = (
        f"The power moves {2 * DB_PER_RATIO * droop:+.2f} dB along the burst. "
        f"The error is {100 * counted:.2f} % with that and {100 * left_out.value:.2f} % without."
    )


def _q_delay_chips(symbols: Symbols, variance: float) -> Estimate:
    """From the slope of the phase between the two channels' chip spectra; `variance` is that of the phase's mean."""
    chip_rates, spectra = (np.fft.fftshift(values, axes=-1) for values in pulse_spectra(symbols.pulses))
    cross = spectra[1] * spectra[0].conj()
    rough_chips = -np.angle(np.vdot(cross[:-1], cross[1:])) / (2 * np.pi * (chip_rates[1] - chip_rates[0]))
    cross *= np.exp(2j * np.pi * chip_rates * rough_chips)
    weights = np.abs(cross) + np.finfo(np.float32).tiny
    lever = 2 * np.pi * (chip_rates - np.average(chip_rates, weights=weights))
    moment = np.average(lever**2, weights=weights)
    slope = np.average(lever * np.angle(cross * cross.sum().conj()), weights=weights) / moment
    # I's slopes are sampled a nominal half chip after its peaks, which is late when the chip clock is fast.
    scale = np.diff(symbols.positions).mean() / (SYMBOL_CHIPS * CHIP_SAMPLES)
    return Estimate(float(scale * (rough_chips - slope)), math.hypot(math.sqrt(variance / moment), _OFFSET_FLOOR_CHIPS))


def _less_noise(error: float, noise: Noise, per_hz: float, count: float, floor: float) -> Estimate:
    """The root of a mean of `count` squared errors, less the share that the capture's noise is known to have."""
    own = max(error - noise.least_per_hz * per_hz, 0.0)
    added = noise.most_per_hz * per_hz
    scatter = math.hypot(math.sqrt((2 * added**2 + 4 * added * own) / count), noise.sigma_per_hz * per_hz)
    low, high = math.sqrt(max(error - added - 2 * scatter, 0.0)), math.sqrt(own + 2 * scatter)
    value = math.sqrt(own)
    return Estimate(value, math.hypot(max(value - low, high - value) / 2, floor))


def read_message(findings: Findings, symbols: Symbols, mode: str, time_s: float) -> None:
    """The preamble's zeros give each channel its sign; the check bits do where the preamble is not all alike."""
    signs = np.zeros((2, SYMBOLS))
    signs[:, symbols.numbers] = symbols.signs
    votes = signs[:, :PREAMBLE_SYMBOLS].sum(axis=1, keepdims=True)
    signs *= np.where(votes < 0, -1, 1)
    preamble_valid = bool((signs[:, :PREAMBLE_SYMBOLS] > 0).all())
    flips = [(1, 1)] if preamble_valid else itertools.product((1, -1), repeat=2)
    readings = [decode_second((signs.T[PREAMBLE_SYMBOLS:] * flip < 0).ravel().astype(int).tolist()) for flip in flips]
    fields = next((reading for reading in readings if reading["valid"]), readings[0])
    # A bit that was never sent reads as 0, and could be right by chance.
    valid = bool(fields["valid"] and signs[:, PREAMBLE_SYMBOLS:].all())
    findings.messages.append(Message("406", time_s, valid, {**fields, "valid": valid, "prn": mode}))
    findings.values["406.preamble_valid"] = preamble_valid
    findings.values["406.frame_sync"] = mode
    findings.values["406.bch_valid"] = valid
    findings.values["406.hex_id"] = fields["hex_id_23"]
