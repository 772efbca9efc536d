"""A world on a hand-wound clock, and plain measurements that owe nothing to the project's analysis."""

import numpy as np

from bench.simulator.design import Design
from bench.simulator.installation import ATTENUATOR_DB, CABLE_LOSS_DB
from bench.simulator.world import World

EPIRB = Design()
SATELLITE_ONLY = Design(homing_hz=(), ais_mmsi=None, light=False)
HOMING = Design(homing_hz=(121.5e6, 243e6), generation=None, ais_mmsi=None, light=False, gnss=False)
SECOND = Design(generation=2, satellite_hz=406.05e6, hex_id="9934039823D11D6F34550BF")
DSC = Design(homing_hz=(), generation=None, ais_mmsi=None, dsc_mmsi="235123456", gnss=False)


class Clock:
    def __init__(self, time_s=0.0):
        self.time_s = time_s

    def now_s(self):
        return self.time_s

    def sleep(self, duration_s):
        self.time_s += duration_s


def powered(design=EPIRB, settings=None, seed=1):
    """A world whose beacon has none of its ordinary flaws, so that each key can be checked exactly."""
    flawless = {"beacon.phase_noise_db": -300} | ({"406.warm_up": 0} if design.generation else {})
    flawless |= {"homing.warm_up_hz": 0, "homing.edge_s": 0} if design.homing_hz else {}
    world = World(design, Clock(), seed, {key: str(value) for key, value in (flawless | (settings or {})).items()})
    world.output(2).change(on=True, set_v=design.nominal_v)
    return world


def active(design=EPIRB, settings=None, seed=1):
    world = powered(design, settings, seed)
    world.operate("switch", "on")
    return world


def edges_s(world, center_hz, until_s, after_s=0.0, bandwidth_hz=100e3):
    times_s = []
    while (time_s := world.rf.rising_edge_s(center_hz, bandwidth_hz, -20, after_s, until_s)) is not None:
        times_s.append(time_s)
        after_s = time_s + 0.01
    return np.array(times_s)


def at_beacon_dbm(power_mw, frequency_hz):
    cable_db = np.interp(frequency_hz, list(CABLE_LOSS_DB), list(CABLE_LOSS_DB.values()))
    return 10 * np.log10(power_mw) + ATTENUATOR_DB + cable_db


def crossings_s(values, level, rate_hz):
    """Upward and downward crossings, interpolated."""
    values = np.asarray(values, dtype=float)
    above = values > level
    before = np.flatnonzero(above[1:] != above[:-1])
    times_s = (before + (level - values[before]) / (values[before + 1] - values[before])) / rate_hz
    return times_s[~above[before]], times_s[above[before]]


def phase_rad(samples):
    return np.unwrap(np.angle(samples).astype(float))


def frequency_hz(samples, rate_hz):
    return np.polyfit(np.arange(len(samples)) / rate_hz, phase_rad(samples), 1)[0] / (2 * np.pi)


def band_share(samples, rate_hz, low_hz, high_hz):
    power = np.abs(np.fft.fft(samples.astype(complex))) ** 2
    frequencies_hz = np.fft.fftfreq(len(samples), 1 / rate_hz)
    return power[(frequencies_hz >= low_hz) & (frequencies_hz <= high_hz)].sum() / power.sum()


def text(bits):
    return "".join("1" if bit else "0" for bit in bits)
