"""Every setting of the simulated world: its form, default and meaning."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

Value = float | str | bool


class Form(NamedTuple):
    """What a value may look like. `read` gives None for text that does not fit."""

    description: str
    read: Callable[[str], Value | None]


class Key(NamedTuple):
    name: str
    form: Form
    default: str | None
    """None where the default follows from the design or from other keys; the meaning then says how."""
    meaning: str
    generation: int | None = None
    """Set for a key that only one generation of 406 MHz beacon has."""


def _number(low: float, high: float, *, whole: bool = False, **words: float) -> Form:
    def read(text: str) -> float | None:
        try:
            value = float(text)
        except ValueError:
            return words.get(text.lower())
        return value if low <= value <= high and (value.is_integer() or not whole) else None

    kind = "a whole number" if whole else "a number"
    return Form(" or ".join([f"{kind} from {low:g} to {high:g}", *words]), read)


def _choice(*words: str) -> Form:
    return Form(f"one of {', '.join(words)}", lambda text: text.lower() if text.lower() in words else None)


def _text(pattern: str, description: str) -> Form:
    return Form(description, lambda text: text.upper() if re.fullmatch(pattern, text.upper(), re.ASCII) else None)


_ANSWERS = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}
_FLAG = Form("yes or no", lambda text: _ANSWERS.get(text.lower()))
_OFFSET = _number(-1e6, 1e6)
_POWER = _number(-100, 60)
_SPUR = _number(-150, 20)
_SPUR_OFFSET = _number(-100e6, 1.5e9)
_GAIN = _number(-60, 30)
_ELEVATION = _number(-90, 90)
_CELSIUS = _number(-100, 200)
_DELAY = _number(0, 1e6)
_CLOCK = _number(0, 1e12)
_PERIOD = _number(5, 1000)
_PHASE_EDGE = _number(5e-6, 800e-6)
_POWER_EDGE = _number(10e-6, 0.05)
_STABILITY = _number(0, 1e-6)
_DISTANCE = _number(-1e6, 1e6)
_SYMBOL = _number(0, 127, whole=True)
_MMSI = _text(r"\d{9}", "nine digits")
_AIS_TEXT = _text(r"[ -_]{0,32}", "at most 32 characters of the AIS six-bit alphabet")
_HEX_ID = _text(r"[0-9A-F]{15}|[0-9A-F]{23}", "15 or 23 hexadecimal digits")
_DIRECTION = _choice("down", "up", "triangle", "alternating")
_LAW = _choice("exponential", "linear", "period", "stepped")

# fmt: off
TABLE = (
    Key("homing.depth", _number(0, 1), "0.93", "Modulation depth, (A − B)/(A + B)"),
    Key("homing.duty", _number(0.05, 0.95), None, "Modulation duty at half amplitude (default 0.4; 0.5 for a sine)"),
    Key("homing.sweep_low_hz", _number(50, 5000), "450", "Instantaneous audio frequency at the low end of the sweep"),
    Key("homing.sweep_high_hz", _number(50, 5000), "1450", "The same at the high end"),
    Key("homing.sweep_rate_hz", _number(0.5, 10), "3", "Sweeps a second"),
    Key("homing.direction", _DIRECTION, "down", "down, up, triangle (both in a sweep) or alternating (two each way)"),
    Key("homing.law", _LAW, "exponential", "exponential, linear, period (linear in the period) or stepped"),
    Key("homing.shape", _choice("square", "sine"), "square", "Audio waveform: square or sine"),
    Key("homing.offset_hz", _OFFSET, "0", "Carrier error at 121.5 MHz; it doubles at 243 MHz"),
    Key("homing.power_dbm", _POWER, "17", "Peak envelope power of each carrier"),
    Key("homing.on_s", _number(0.01, 1e6), "1.6", "Time on, when keyed"),
    Key("homing.off_s", _DELAY, None, "Time off; 0 is continuous (default 0.65 with a 406 MHz signal, else 0)"),
    Key("homing.coherent", _FLAG, "yes", "With no, each pulse starts at a random carrier phase"),
    Key("homing.carrier_share", _number(0.02, 1), None, "Share within ±30 Hz, lowered by phase steps (default: clean)"),
    Key("homing.wander_hz", _number(-1e4, 1e4), "0", "Size of a carrier excursion made every 4 s, at 121.5 MHz"),
    Key("homing.wander_s", _number(0, 4), "0.5", "Length of that excursion"),
    Key("homing.fm_hz", _number(0, 1e4), "0", "RMS incidental FM by a 1 kHz tone, at 121.5 MHz"),
    Key("homing.spur_db", _SPUR, None, "A spurious line, relative to mean power (default: none)"),
    Key("homing.spur_offset_hz", _SPUR_OFFSET, "18000", "Its offset from the carrier"),
    Key("homing.harmonic_dbm", _POWER, None, "A spurious line at 460 MHz (default: none)"),
    Key("homing.pause_s", _number(0, 20), None, "Silence centred on a 406 MHz burst (default: its length + 0.1)"),
    Key("homing.start_s", _DELAY, None, "Delay from activation (default 1; 40 for the second generation)"),

    Key("antenna.tilt_deg", _number(0, 90), "5", "Polarization, from vertical"),
    Key("antenna.ripple_db", _number(0, 60), "1.5", "Gain at azimuth 0° and 180° over that at 90° and 270°"),
    Key("antenna.gain_dbi", _GAIN, "1", "Mean gain at 406 MHz, at every elevation out of shadow"),
    Key("antenna.shadow_below_deg", _ELEVATION, "-90", "406 MHz is 20 dB down below this elevation − azimuth/90"),
    Key("antenna.shadow_above_deg", _ELEVATION, "90", "406 MHz is 20 dB down above this elevation + azimuth/90"),
    Key("antenna.homing_gain_dbi", _GAIN, "2.15", "Mean gain for homer, AIS and DSC, at its best elevation of 10°"),

    Key("battery.life_h", _number(0.001, 1e4), "55", "Life at −20 °C after the declared pre-discharge at 23 °C"),
    Key("beacon.fails_below_c", _CELSIUS, None, "Silent while colder than this (default: never)"),
    Key("beacon.fails_above_c", _CELSIUS, None, "Silent while hotter than this (default: never)"),
    Key("beacon.damaged_below_c", _CELSIUS, None, "Dead for good once colder than this (default: never)"),
    Key("beacon.damaged_above_c", _CELSIUS, None, "Dead for good once hotter than this (default: never)"),
    Key("beacon.dropout_v", _number(0, 100), None, "Supply voltage that it needs (default 0.7 × nominal)"),
    Key("beacon.volatile", _FLAG, "no", "The Hex ID's country code changes whenever power is removed"),
    Key("beacon.load_damage", _FLAG, "no", "Dead for good once active into an open or short circuit"),
    Key("beacon.load_pull_hz", _OFFSET, "0", "Shift of the 406 MHz carrier into a 3:1 load"),

    Key("406.offset_hz", _OFFSET, "0", "Carrier error"),
    Key("406.drift_per_c", _number(-1e-5, 1e-5), "2e-10", "Fractional change of the carrier with temperature"),
    Key("406.power_dbm", _POWER, "37", "Power in a burst"),
    Key("406.burst_s", _number(0.1, 4), None, "Length at 90 % power; too short cuts bits (default: the message's)"),
    Key("406.power_rise_s", _POWER_EDGE, None, "From 10 to 90 % power (default 0.0005; second generation 0.0002)"),
    Key("406.leak_dbm", _POWER, None, "Carrier between bursts (default: none)"),
    Key("406.hex_id", _HEX_ID, None, "Identity sent (default: the declared one)"),
    Key("406.bad_bit", _number(1, 250, whole=True), None, "Bit flipped after the parity is made (default: none)"),
    Key("406.spur_db", _SPUR, None, "A spurious line during bursts, in dBc (default: none)"),
    Key("406.spur_offset_hz", _SPUR_OFFSET, "15000", "Its offset from the carrier"),
    Key("406.first_burst_s", _DELAY, None, "From activation to 90 % power (default 50; second generation 4)"),
    Key("406.self_test_bursts", _number(0, 100, whole=True), "1", "Bursts in a self-test, 5 s apart"),
    Key("406.self_test_sync", _FLAG, "yes", "With no, a self-test uses the distress frame sync or code"),
    Key("406.self_test_position", _FLAG, "no", "A self-test sends a real position in place of the default"),
    Key("406.distress_sync", _FLAG, "yes", "With no, an active beacon uses the self-test frame sync or code"),
    Key("406.stuck", _number(0, 1e6, no=0, yes=1e9), "no", "The first burst stays on: yes, or for so many seconds"),
    Key("406.period_min_s", _PERIOD, None, "Shortest period (default 47.7; second generation's 30 s stage 25.1)"),
    Key("406.period_max_s", _PERIOD, None, "Longest period (default 52.3; second generation's 30 s stage 34.9)"),
    Key("406.period_spread", _number(0, 20, uniform=math.nan), "uniform", "Or the periods' sample standard deviation"),
    Key("406.position_error_m", _DISTANCE, "0", "Eastward error of the encoded position, on top of the receiver's"),
    Key("406.period_mean_s", _PERIOD, None, "Mean of any 18 periods (default: midway between the extremes)", 1),
    Key("406.preamble_s", _number(0.02, 1), "0.16", "From 90 % power to the middle of the first phase step", 1),
    Key("406.bit_rate_hz", _number(300, 500), "400", "Bit rate", 1),
    Key("406.phase_positive_rad", _number(0.1, 3), "1.1", "Settled positive phase", 1),
    Key("406.phase_negative_rad", _number(-3, -0.1), "-1.1", "Settled negative phase", 1),
    Key("406.rise_s", _PHASE_EDGE, "150e-6", "Phase rise, from 0.9 of one level to 0.9 of the other", 1),
    Key("406.fall_s", _PHASE_EDGE, "150e-6", "Phase fall, likewise", 1),
    Key("406.symmetry", _number(-0.4, 0.4), "0", "(τ1 − τ2)/(τ1 + τ2) of the half-bit pulses", 1),
    Key("406.inverted", _FLAG, "no", "A one starts with the negative phase", 1),
    Key("406.short_term", _STABILITY, "1e-10", "Short-term stability: a step 100 ms after bit 23 starts", 1),
    Key("406.slope_per_min", _number(-1e-7, 1e-7), "0", "Medium-term slope, on top of the thermal drift", 1),
    Key("406.residual", _STABILITY, "2e-10", "Medium-term residual of any 18 bursts", 1),
    Key("406.power_fall_s", _POWER_EDGE, "0.0002", "From 90 to 10 % power", 2),
    Key("406.frequency_variation", _STABILITY, "5e-10", "Fractional change of the carrier in any 166.7 ms", 2),
    Key("406.chip_rate_hz", _number(38000, 38800), "38400", "Mean chip rate over the burst", 2),
    Key("406.chip_rate_variation_hz_per_s", _number(-100, 100), "0", "Steady change of the chip rate", 2),
    Key("406.iq_offset_chips", _number(-1, 1), "0.5", "Delay of Q behind I", 2),
    Key("406.iq_imbalance", _number(-0.9, 0.9), "0", "I/Q − 1 in amplitude; if negative, 1 − Q/I", 2),
    Key("406.evm", _number(0, 0.5), "0.005", "RMS error of the despread symbols", 2),
    Key("406.pulse", _choice("half-sine", "rectangular"), "half-sine", "Chip shape: half-sine or rectangular", 2),
    Key("406.out_of_band", _number(0, 0.5), None, "Share beyond ±50 kHz, by spurs at ±60–75 kHz (default: clean)", 2),
    Key("406.bad_preamble", _FLAG, "no", "One preamble bit on each of I and Q is a one", 2),
    Key("406.early_period_s", _number(1.5, 100), "4.9", "Period of the first six bursts", 2),
    Key("406.late_period_min_s", _PERIOD, None, "Shortest period of the 120 s stage (default 115.1)", 2),
    Key("406.late_period_max_s", _PERIOD, None, "Longest period of the 120 s stage (default 124.9)", 2),

    Key("ais.offset_hz", _OFFSET, "0", "Carrier error on both channels"),
    Key("ais.power_dbm", _POWER, "30", "Steady power in a packet"),
    Key("ais.deviation_hz", _number(100, 10000), "2400", "Deviation in a long run of one level"),
    Key("ais.first_deviation_hz", _number(100, 10000), None, "The same in training bits 0 and 1 (default: as later)"),
    Key("ais.early_deviation_hz", _number(100, 10000), None, "The same in training bits 2 and 3 (default: as later)"),
    Key("ais.bit_rate_hz", _number(8000, 11000), "9600", "Bit rate"),
    Key("ais.ramp_up_s", _POWER_EDGE, "0.0005", "From −50 dB to 80 % power; full power comes a bit before training"),
    Key("ais.ramp_down_s", _POWER_EDGE, "0.0004", "From the end of the end flag to −50 dB"),
    Key("ais.droop_db", _number(-20, 20), "0", "Power in the last tenth of a packet, relative to steady power"),
    Key("ais.spur_db", _SPUR, None, "A spurious line during packets, in dBc (default: none)"),
    Key("ais.spur_offset_hz", _SPUR_OFFSET, "18000", "Its offset from the carrier"),
    Key("ais.mmsi", _MMSI, None, "Identity sent (default: the declared one)"),
    Key("ais.status", _number(0, 15, whole=True), "14", "Navigational status"),
    Key("ais.bad_fcs", _FLAG, "no", "One bit of every frame check sequence is wrong"),
    Key("ais.bad_training", _FLAG, "no", "One bit in the middle of every training sequence is wrong"),
    Key("ais.messages", _number(1, 30, whole=True), "8", "Messages in a burst"),
    Key("ais.spacing_s", _number(0.1, 10), "2", "From one message to the next"),
    Key("ais.jitter_s", _number(0, 1), "0", "Every other message is late by this"),
    Key("ais.period_s", _PERIOD, "60", "From one burst to the next in a cycle of eight"),
    Key("ais.cycle_step_s", _PERIOD, None, "From the eighth burst to the next (default: random within 60 ± 6)"),
    Key("ais.single_channel", _FLAG, "no", "Everything is sent on AIS 1"),
    Key("ais.frozen_timeout", _FLAG, "no", "The slot time-out stays at 7"),
    Key("ais.active_text", _AIS_TEXT, "EPIRB ACTIVE", "First text of Message 14"),
    Key("ais.hex_id_text", _AIS_TEXT, None, "Second text of Message 14 (default: the 15 Hex ID being sent)"),
    Key("ais.start_s", _number(-1e3, 1e6), None, "After the first 406 MHz burst ends (default about 3; 28 for T.018)"),
    Key("ais.clash", _FLAG, "no", "Packets go on top of 406 MHz bursts, from the second on unless start_s is set"),

    Key("gnss.first_fix_s", _DELAY, "20", "To the first fix, once active and under a GNSS signal"),
    Key("gnss.fix_interval_s", _number(1, 1e6), "120", "Between fixes; a multiple of 60 comes 4 s before AIS bursts"),
    Key("gnss.error_m", _DISTANCE, "3", "Eastward error of every fix"),
    Key("gnss.moving", _FLAG, "yes", "With no, the GNSS signal stays at the start of the track: a surveyed point"),
    Key("gnss.stale_after_s", _number(0, 1e6, never=math.inf), "290", "Age at which AIS stamps a fix 63, or never"),

    Key("dsc.offset_hz", _OFFSET, "0", "Carrier error"),
    Key("dsc.power_dbm", _POWER, "27", "Power in a burst"),
    Key("dsc.mark_hz", _number(500, 4000), "1300", "Tone of a one"),
    Key("dsc.space_hz", _number(500, 4000), "2100", "Tone of a zero"),
    Key("dsc.index", _number(0, 10), "2", "Peak phase deviation in radians"),
    Key("dsc.bit_rate_hz", _number(1000, 1400), "1200", "Bit rate"),
    Key("dsc.sequences", _number(1, 20, whole=True), "5", "Sequences in a burst"),
    Key("dsc.format", _SYMBOL, "112", "Format specifier"),
    Key("dsc.nature", _SYMBOL, "112", "Nature of distress"),
    Key("dsc.subsequent", _SYMBOL, "126", "Subsequent communication"),
    Key("dsc.mmsi", _MMSI, None, "Identity sent (default: the declared one)"),
    Key("dsc.position", _text(r"\d{10}", "ten digits"), None, "Ten digits (default: the fix, else nines)"),
    Key("dsc.time", _text(r"\d{4}", "four digits"), None, "Four digits (default: the time of the fix, else eights)"),
    Key("dsc.bad_ecc", _FLAG, "no", "The error-check character is wrong"),
    Key("dsc.bad_copy", _FLAG, "no", "The RX copy of one identity character is wrong"),
    Key("dsc.bad_phasing", _FLAG, "no", "One RX phasing character is wrong"),
    Key("dsc.first_burst_s", _DELAY, "5", "From activation to the first burst"),
    Key("dsc.interval_s", _number(15, 1e4), "240", "From the start of the first burst to that of the second"),
    Key("dsc.interval_step_s", _number(0, 1000), "10", "Growth of each interval over the one before"),
    Key("dsc.spur_db", _SPUR, None, "A spurious line during bursts, in dBc (default: none)"),
    Key("dsc.spur_offset_hz", _SPUR_OFFSET, "12000", "Its offset from the carrier"),

    Key("light.effective_cd", _number(0, 1000), "1.2", "Effective intensity (Blondel-Rey)"),
    Key("light.rate_per_min", _number(1, 300), "24", "Flashes a minute"),
    Key("light.flash_s", _number(1e-7, 5), "0.03", "Length of a flash at half intensity"),

    Key("fault.alarm", _CLOCK, None, "Clock time at which the chamber alarms and stops (default: never)"),
    Key("fault.excursion", _CLOCK, None, "Clock time from which the air runs 8 °C high for 20 min (default: never)"),
    Key("fault.trip", _CLOCK, None, "Clock time at which output 2 trips on over-voltage (default: never)"),
)
# fmt: on
