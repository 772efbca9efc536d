"""The settings of the homer."""

from bench.simulator.keys.forms import (
    DELAY,
    DIRECTION,
    FLAG,
    LAW,
    OFFSET,
    POWER,
    SPUR,
    SPUR_OFFSET,
    Key,
    choice,
    number,
)

# fmt: off
TABLE = (
    Key("homing.depth", number(0, 1), "0.93", "Modulation depth, (A − B)/(A + B)"),
    Key("homing.duty", number(0.05, 0.95), None, "Modulation duty at half amplitude (default 0.4; 0.5 for a sine)"),
    Key("homing.sweep_low_hz", number(50, 5000), "450", "Instantaneous audio frequency at the low end of the sweep"),
    Key("homing.sweep_high_hz", number(50, 5000), "1450", "The same at the high end"),
    Key("homing.sweep_rate_hz", number(0.5, 10), "3", "Sweeps a second"),
    Key("homing.direction", DIRECTION, "down", "down, up, triangle (both in a sweep) or alternating (two each way)"),
    Key("homing.law", LAW, "exponential", "exponential, linear, period (linear in the period) or stepped"),
    Key("homing.shape", choice("square", "sine"), "square", "Audio waveform: square or sine"),
    Key("homing.offset_hz", OFFSET, "0", "Carrier error at 121.5 MHz; it doubles at 243 MHz"),
    Key("homing.warm_up_hz", number(-1e4, 1e4), None, "At activation, 1/e in 15 s (default 30; 0 with offset_hz)"),
    Key("homing.edge_s", number(0, 500e-6), "20e-6", "RC time constant of the square wave's edges"),
    Key("homing.power_dbm", POWER, "17", "Peak envelope power of each carrier"),
    Key("homing.on_s", number(0.01, 1e6), "1.6", "Time on, when keyed"),
    Key("homing.off_s", DELAY, None, "Time off; 0 is continuous (default 0.65 with a 406 MHz signal, else 0)"),
    Key("homing.dropout_s", DELAY, "0", "Length of a silence that comes now and then"),
    Key("homing.dropout_every_s", number(1, 1e6), "1020", "From activation to the first, and between them"),
    Key("homing.coherent", FLAG, "yes", "With no, each pulse starts at a random carrier phase"),
    Key("homing.carrier_share", number(0.02, 1), None, "Share within ±30 Hz, lowered by phase steps (default: clean)"),
    Key("homing.wander_hz", number(-1e4, 1e4), "0", "Size of a carrier excursion made every 4 s, at 121.5 MHz"),
    Key("homing.wander_s", number(0, 4), "0.5", "Length of that excursion"),
    Key("homing.fm_hz", number(0, 1e4), "0", "RMS incidental FM by a 1 kHz tone, at 121.5 MHz"),
    Key("homing.spur_db", SPUR, None, "A spurious line, relative to mean power (default: none)"),
    Key("homing.spur_offset_hz", SPUR_OFFSET, "18000", "Its offset from the carrier"),
    Key("homing.harmonic_dbm", POWER, None, "A spurious line at 460 MHz (default: none)"),
    Key("homing.pause_s", number(0, 20), None, "Silence centred on a 406 MHz burst (default: its length + 0.1)"),
    Key("homing.start_s", DELAY, None, "Delay from activation (default 1; 40 for the second generation)"),
)
# fmt: on
