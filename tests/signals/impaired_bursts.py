"""406 MHz, AIS and DSC signals as real beacons and receivers make them, each kind over a range of its parameters.

A kind takes a generator and gives the findings and their true values. Where a value changes along a burst, its truth
is that of the worst part.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal

from bench.results.methods import at_worst_power
from bench.signals import ais, dsc, first_generation, second_generation
from tests.signals import ais_formulas, dsc_formulas
from tests.signals import first_generation_formulas as first
from tests.signals import second_generation_formulas as second

KINDS = {}
SNR_DB = {"first": 45, "second": 50, "ais": 60, "dsc": 40}
"""By the first word of a kind's name. Kinds that measure the power before a burst have 20 dB more."""
FIRST_RATE_HZ = 100e3
LEVELS = ("406.phase_positive_rad", "406.phase_negative_rad")


def kind(function):
    KINDS[function.__name__] = function
    return function


def either(rng, low, high):
    return rng.choice([-1, 1]) * rng.uniform(low, high)


def wander_rad(rng, count, rate_hz, dbc_at_100_hz):
    """The phase of an oscillator whose noise falls 20 dB a decade."""
    return rng.normal(0, 200 * np.pi * np.sqrt(10 ** (dbc_at_100_hz / 10) / rate_hz), count).cumsum()


def dc(rng, power_dbm, low_dbc, high_dbc):
    return 10 ** ((power_dbm + rng.uniform(low_dbc, high_dbc)) / 20) * np.exp(2j * np.pi * rng.random())


def lost(samples, at, count):
    return np.concatenate([samples[: round(at)], samples[round(at) + count :]])


def during(times, start, length):
    return (times >= start) & (times < start + length)


def only(truths, *names):
    return {name: truths[name] for name in names}


@dataclass(frozen=True)
class Bent(first.Burst):
    """A burst whose modulation goes through `bend(burst, times_s, phase_rad)`."""

    bend: Any = None

    def phase(self, times_s):
        return self.bend(self, times_s, super().phase(times_s)) if self.bend else super().phase(times_s)


def beacon(rng, **fields):
    level_rad = rng.uniform(1.02, 1.18)
    drawn = {"bits": first.random_message(rng), "offset_hz": either(rng, 100, 3000)}
    return Bent(**drawn | {"positive_rad": level_rad, "negative_rad": -level_rad} | fields)


def capture(rng, burst, snr_db=SNR_DB["first"], duration_s=0.6):
    """With a crystal oscillator's phase noise."""
    samples = burst.capture(FIRST_RATE_HZ, snr_db, int(rng.integers(1 << 30)), duration_s)
    return samples * np.exp(1j * wander_rad(rng, len(samples), FIRST_RATE_HZ, -85))


def first_found(samples, **options):
    (found,) = first_generation.analyze_iq(samples, FIRST_RATE_HZ, first.CENTER_HZ, curves=False, **options)
    return found


def levels(size_rad):
    return dict(zip(LEVELS, (size_rad, -size_rad), strict=True))


def in_bits(burst, times_s, start, count):
    """From just before an edge, so that no edge is cut in two."""
    return during((times_s - burst.bit1_s) * burst.bit_rate_hz + 0.02, start, count)


@kind
def first_phase_noise_and_drift(rng):
    burst = beacon(rng, drift_hz_per_s=rng.uniform(-10, 10))
    samples = capture(rng, burst)
    samples *= np.exp(1j * wander_rad(rng, len(samples), FIRST_RATE_HZ, rng.uniform(-85, -70)))
    return first_found(samples), only(burst.truths(), *LEVELS, "406.rise_s", "406.symmetry", "406.bit_rate_hz")


@kind
def first_drooping_phase(rng):
    """Read at mid-pulse, each half of a long pulse lies a quarter of a bit's droop from the level."""
    tau_s, level_rad = rng.uniform(0.015, 0.05), 1.1 + either(rng, 0.02, 0.15)

    def high_pass(_, times_s, phase_rad):
        return signal.lfilter(*signal.bilinear([tau_s, 0], [tau_s, 1], 1 / times_s[1]), phase_rad)

    burst = beacon(rng, positive_rad=level_rad, negative_rad=-level_rad, bend=high_pass)
    worst_rad = level_rad * (1 + np.sign(level_rad - 1.1) * 0.25 / 400 / tau_s)
    return first_found(capture(rng, burst)), levels(worst_rad)


@kind
def first_deviation_in_some_bits(rng):
    start, count, size_rad = rng.integers(20, 110), rng.integers(1, 30), 1.1 + either(rng, 0.1, 0.4)

    def scaled(burst, times_s, phase_rad):
        return phase_rad * np.where(in_bits(burst, times_s, start, count), size_rad / burst.positive_rad, 1)

    return first_found(capture(rng, beacon(rng, bend=scaled))), levels(size_rad)


@kind
def first_deviation_drifts(rng):
    end_rad = 1.1 + either(rng, 0.1, 0.3)

    def scaled(burst, times_s, phase_rad):
        return phase_rad * np.interp(times_s - burst.bit1_s, (0, 0.36), (1, end_rad / burst.positive_rad))

    return first_found(capture(rng, beacon(rng, bend=scaled))), levels(end_rad)


def _in_part(rng, **fault):
    start, count = rng.integers(20, 100), rng.integers(12, 40)

    def spliced(burst, times_s, phase_rad):
        other_rad = burst.but(bend=None, **fault).phase(times_s)
        return np.where(in_bits(burst, times_s, start + 0.27, count), other_rad, phase_rad)

    burst = beacon(rng, bend=spliced)
    return first_found(capture(rng, burst)), burst.but(**fault).truths()


@kind
def first_edges_in_some_bits(rng):
    found, truths = _in_part(rng, fall_s=rng.uniform(200e-6, 320e-6))
    return found, only(truths, "406.rise_s", "406.fall_s")


@kind
def first_symmetry_in_some_bits(rng):
    found, truths = _in_part(rng, skew_s=either(rng, 30e-6, 110e-6))
    return found, only(truths, "406.symmetry")


@kind
def first_power_in_some_bits(rng):
    burst, change_db = beacon(rng), either(rng, 1, 4)
    samples = capture(rng, burst)
    samples[during(np.arange(len(samples)) / FIRST_RATE_HZ, rng.uniform(0.1, 0.4), 0.02)] *= 10 ** (change_db / 20)
    return at_worst_power(first_found(samples), 0), {"406.power_dbm": burst.power_dbm + change_db}


@kind
def first_blip_before(rng):
    burst, level_dbm = beacon(rng, start_s=0.6), rng.uniform(-8, 20)
    samples = capture(rng, burst, 65, 1.2)
    times_s = np.arange(len(samples)) / FIRST_RATE_HZ
    blip = during(times_s, rng.uniform(0.01, 0.58), rng.uniform(0.0005, 0.01))
    samples += blip * 10 ** (level_dbm / 20) * np.exp(2j * np.pi * burst.offset_hz * times_s)
    return first_found(samples + dc(rng, 37, -60, -30)), {"406.power_before_dbm": level_dbm}


@kind
def first_dc_offset_and_image(rng):
    burst = beacon(rng, offset_hz=either(rng, 4e3, 14e3), start_s=0.04)
    samples = capture(rng, burst)
    truths = only(burst.truths(), *LEVELS, "406.burst_s", "406.power_dbm", "406.rise_s")
    truths["406.mask_margin_db"] = first_found(samples, mask=first.MASK).number("406.mask_margin_db")
    samples += dc(rng, 0, -50, -28) * samples.conj() + dc(rng, 37, -45, 3)
    return first_found(samples, mask=first.MASK), truths


def second_found(samples):
    (found,) = second_generation.analyze_iq(samples, 200e3, second.CENTER_HZ, curves=False)
    return found


SECOND = second.Burst(lead_s=0.4, duration_s=1.5, evm=0.01, oversampling=1, offset_hz=-640.0)
SECOND_TIMES_S = np.arange(300_000) / 200e3 - SECOND.lead_s


def second_capture(rng, snr_db=SNR_DB["second"]):
    return SECOND.noisy(snr_db, int(rng.integers(1 << 30)))


def second_truths(*names):
    return {f"406.{name}": SECOND.truths()[name] for name in names}


@kind
def second_phase_noise(rng):
    phase_rad = wander_rad(rng, len(SECOND_TIMES_S), 200e3, rng.uniform(-90, -72))
    found, sent = second_found(second_capture(rng) * np.exp(1j * phase_rad)), during(SECOND_TIMES_S, 0, 1)
    slope_hz = np.polyfit(SECOND_TIMES_S[sent], phase_rad[sent], 1)[0] / (2 * np.pi)
    truths = second_truths("evm", "chip_rate_hz", "iq_imbalance", "burst_s")
    return found, truths | {"406.frequency_hz": SECOND.truths()["frequency_hz"] + slope_hz}


@kind
def second_power_droop(rng):
    gain = 10 ** (-rng.uniform(0.3, 1.5) * (SECOND_TIMES_S.clip(0, 1) - 0.5) / 20)
    return second_found(second_capture(rng) * gain), second_truths("evm", "chip_rate_hz", "burst_s")


@kind
def second_dc_offset_and_blip(rng):
    level_dbm = rng.uniform(-5, 20)
    blip = during(SECOND_TIMES_S, rng.uniform(-0.38, -0.04), rng.uniform(0.002, 0.01)) * 10 ** (level_dbm / 20)
    samples = second_capture(rng, 70) + blip * np.exp(2j * np.pi * SECOND.offset_hz * SECOND_TIMES_S)
    truths = second_truths("evm", "power_dbm", "burst_s") | {"406.power_before_dbm": level_dbm}
    return second_found(samples + dc(rng, 37, -45, 0)), truths


AIS_BITS = ais_formulas.packet_bits(ais_formulas.position_report())
AIS_TIMES_BITS = (np.arange(10_000) / ais_formulas.RATE_HZ - ais_formulas.TRAINING_S) * 9600
AIS_HZ = ais_formulas.CENTER_HZ - 25e3


def ais_found(rng, clean, more_hz=0.0, receiver=lambda samples: samples):
    phase_rad = 2 * np.pi * np.cumsum(more_hz * np.ones(len(clean))) / ais_formulas.RATE_HZ
    samples = dsc_formulas.received(
        clean * np.exp(1j * phase_rad), ais_formulas.RATE_HZ, SNR_DB["ais"], rng.integers(1 << 30)
    )
    (found,) = ais.analyze_iq(receiver(samples), ais_formulas.RATE_HZ, ais_formulas.CENTER_HZ, mask=ais_formulas.MASK)
    return found


def ais_peak_hz(deviation_hz):
    return deviation_hz * np.abs(ais_formulas.frequency(AIS_BITS, np.linspace(4, 32, 561))).max()


@kind
def ais_drift_and_phase_noise(rng):
    deviation_hz, way = rng.uniform(2200, 2600), AIS_TIMES_BITS / len(AIS_BITS) - 0.5
    noise_hz = np.gradient(wander_rad(rng, len(way), 250e3, rng.uniform(-90, -65))) * 250e3 / (2 * np.pi)
    found = ais_found(
        rng, ais_formulas.carrier(AIS_BITS, deviation_hz=deviation_hz), either(rng, 10, 150) * way + noise_hz
    )
    return found, {"ais.frequency_hz": AIS_HZ, "ais.bit_rate_hz": 9600, "ais.deviation_hz": ais_peak_hz(deviation_hz)}


@kind
def ais_wrong_filter(rng):
    bt = rng.choice([rng.uniform(0.28, 0.35), rng.uniform(0.46, 0.6)])
    alternating_hz = 2400 * abs(ais_formulas.frequency("0" * 20, np.array([10.5]), bt)[0])
    return ais_found(rng, ais_formulas.carrier(AIS_BITS, bt=bt)), {"ais.deviation_hz": alternating_hz * 2400 / 1740}


@kind
def ais_deviation_in_the_data(rng):
    change = either(rng, 0.12, 0.3)
    part = during(AIS_TIMES_BITS, rng.integers(36, 150), rng.integers(20, 70))
    more_hz = change * 2400 * ais_formulas.frequency(AIS_BITS, AIS_TIMES_BITS - 0.5 * 9600 / 250e3) * part
    return ais_found(rng, ais_formulas.carrier(AIS_BITS), more_hz), {"ais.deviation_hz": 2400 * (1 + change)}


@kind
def ais_overshoot_in_the_ramp(rng):
    bump = np.exp(-(((AIS_TIMES_BITS + rng.uniform(0.8, 1.6)) / rng.uniform(0.8, 1.5)) ** 2))
    clean = ais_formulas.carrier(AIS_BITS) * 10 ** (rng.uniform(1, 4) * bump / 20)
    highest = np.convolve(np.abs(clean) ** 2, np.ones(26) / 26).max()
    return ais_found(rng, clean), {"ais.power_high_db": 10 * np.log10(highest)}


@kind
def ais_dc_offset(rng):
    offset = dc(rng, 0, -45, -5)
    found = ais_found(rng, ais_formulas.carrier(AIS_BITS), receiver=lambda samples: samples + offset)
    ramp_down_s = 0.5 / 9600 + 0.0005 * (1 - ais_formulas.ramp_share(1e-5))
    return found, {"ais.ramp_down_s": ramp_down_s, "ais.deviation_hz": ais_peak_hz(2400), "ais.power_dbm": 0}


DSC_BITS = dsc_formulas.call_bits(dsc_formulas.alert()) * 5
DSC_TIMES_S = np.arange(130_000) / dsc_formulas.RATE_HZ - dsc_formulas.LEAD_S
DSC_KEYED = np.interp(DSC_TIMES_S, (-0.021, -0.02, 2.252, 2.253), (0, 1, 1, 0))
DSC_TRUTHS = {"dsc.mark_hz": 1300, "dsc.space_hz": 2100, "dsc.bit_rate_hz": 1200, "dsc.index": 2}


def dsc_found(rng, phase_rad, receiver=lambda samples: samples):
    carrier_rad = 2 * np.pi * either(rng, 50, 1500) * DSC_TIMES_S + wander_rad(rng, len(DSC_TIMES_S), 50e3, -75)
    samples = dsc_formulas.received(
        DSC_KEYED * np.exp(1j * (carrier_rad + phase_rad)), 50e3, SNR_DB["dsc"], rng.integers(1 << 30)
    )
    (found,) = dsc.analyze_iq(receiver(samples), 50e3, dsc_formulas.CHANNEL_HZ)
    return found


@kind
def dsc_index_sags(rng):
    end = 2 + either(rng, 0.15, 0.5)
    index = np.interp(DSC_TIMES_S, (0, rng.uniform(0.5, 2.25)), (rng.uniform(1.9, 2.1), end))
    return dsc_found(rng, index * dsc_formulas.subcarrier(DSC_BITS, DSC_TIMES_S)), DSC_TRUTHS | {"dsc.index": end}


@kind
def dsc_power_sags(rng):
    sag_db = rng.uniform(0.5, 4)
    gain_db = np.interp(DSC_TIMES_S, (0, rng.uniform(0.5, 2.1)), (0, -sag_db))
    phase_rad = 2 * dsc_formulas.subcarrier(DSC_BITS, DSC_TIMES_S)
    return dsc_found(rng, phase_rad, lambda samples: samples * 10 ** (gain_db / 20)), {"dsc.power_dbm": -sag_db}


@kind
def dsc_tones_off_for_a_while(rng):
    more_hz, part = either(rng, 8, 40), during(DSC_TIMES_S, rng.uniform(0.2, 1.6), rng.uniform(0.25, 0.5))
    tones_hz = np.where(np.take(DSC_BITS, np.floor(DSC_TIMES_S * 1200).astype(int), mode="clip"), 1300, 2100)
    phase_rad = 2 * np.sin(2 * np.pi * np.cumsum(tones_hz + more_hz * part) / 50e3)
    return dsc_found(rng, phase_rad), {"dsc.mark_hz": 1300 + more_hz, "dsc.space_hz": 2100 + more_hz}


@kind
def dsc_two_oscillators(rng):
    mark_hz, space_hz = 1300 + rng.uniform(-8, 8), 2100 + rng.uniform(-8, 8)
    times_s = np.arange(4 * len(DSC_TIMES_S)) / 200e3 - dsc_formulas.LEAD_S
    marks = np.take(DSC_BITS, np.floor(times_s * 1200).astype(int), mode="clip")
    tones = np.sin(2 * np.pi * np.where(marks, mark_hz * times_s + rng.random(), space_hz * times_s))
    splatter = signal.butter(rng.integers(2, 5), rng.uniform(3000, 4000), fs=200e3, output="sos")
    found = dsc_found(rng, 2 * signal.sosfilt(splatter, tones * during(times_s, 0, 2.25))[::4])
    return found, {"dsc.mark_hz": mark_hz, "dsc.space_hz": space_hz, "dsc.bit_rate_hz": 1200}


@kind
def dsc_dc_offset_and_lost_samples(rng):
    offset, at, count = dc(rng, 0, -40, -3), rng.uniform(0.4, 2.1) * 50e3, rng.integers(1, 30)
    phase_rad = 2 * dsc_formulas.subcarrier(DSC_BITS, DSC_TIMES_S)
    return dsc_found(rng, phase_rad, lambda samples: lost(samples, at, count) + offset), DSC_TRUTHS
