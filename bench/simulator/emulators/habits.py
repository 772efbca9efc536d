"""How each instrument differs from an ideal one: the habits of every unit, and errors that a cross-check finds."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Habits:
    """One instrument's habits. The defaults are those of an ideal one, and `HABIT_KEYS` gives those of a real one."""

    query_s: float = 0.0
    transfer_mb_per_s: float = math.inf
    block_line_feed: bool = True
    arm_lag_s: float = 0.0
    mode_switch_s: float = 0.0
    external_gain_db: float = 0.0
    left_overs: bool = False
    align_every_s: float = math.inf
    iq_scale_db: float = 0.0
    iq_droop_db: float = 0.0
    iq_rate_error: float = 0.0
    iq_swapped: bool = False
    trigger_lag_s: float = 0.0
    stale: bool = False
    reference_error: float = 0.0
    reference_wander: float = 0.0
    compression_db: float = 0.0
    spur_dbm: float = -math.inf
    lost_samples: float = 0.0
    step_pause_s: float = 0.0
    unaligned: bool = False
    preselector_failed: bool = False
    gain_error: float = 0.0
    time_error: float = 0.0
    memory_points: float = math.inf
    output_error: float = 0.0
    readback_error: float = 0.0
    current_gain: float = 1.0
    rated_a: float = math.inf
    lowest_c: float = -75.0
    fahrenheit: bool = False
    sensor_error_c: float = 0.0
    swapped: bool = False
    beacon_error_c: float = 0.0
    polarization_reversed: bool = False


class HabitKey(NamedTuple):
    """A key of `--sim-set`, whose name is the role and a field of `Habits`."""

    default: float | bool
    meaning: str
    low: float = 0.0
    high: float = math.inf


_QUERY = "Time that a reply takes"
_TRANSFER = "Rate at which a reply is sent, in MB/s"
_LINE_FEED = "With no, a block has no line feed after it"
_STALE = "The first record is given again for as long as the settings are unchanged"

# fmt: off
HABIT_KEYS = {
    "analyzer.query_s": HabitKey(0.003, _QUERY, high=60),
    "analyzer.transfer_mb_per_s": HabitKey(5, _TRANSFER, low=0.001),
    "analyzer.arm_lag_s": HabitKey(0.15, "From `INIT` until it sweeps or waits for its trigger", high=600),
    "analyzer.mode_switch_s": HabitKey(2, "Between swept and I/Q mode", high=600),
    "analyzer.external_gain_db": HabitKey(-2.5, "Left by the last user; it is taken off every level", -100, 100),
    "analyzer.left_overs": HabitKey(True, "The last user left a 1 dB correction and averaging on, and alerts off"),
    "analyzer.align_every_s": HabitKey(900, "Between automatic alignments of the X-Series, or `inf`", low=10),
    "analyzer.block_line_feed": HabitKey(True, _LINE_FEED),
    "analyzer.iq_scale_db": HabitKey(0, "I/Q alone reads high by this", -100, 100),
    "analyzer.iq_droop_db": HabitKey(0, "Loss at ±0.4 × rate of an I/Q filter that is said to be flat", high=60),
    "analyzer.iq_rate_error": HabitKey(0, "The true sample rate is higher than the stated one by this ratio", -0.5, 1),
    "analyzer.iq_swapped": HabitKey(False, "I and Q change places"),
    "analyzer.trigger_lag_s": HabitKey(0, "The status shows the trigger, and the capture's end, this late", high=600),
    "analyzer.stale": HabitKey(False, _STALE),
    "analyzer.reference_error": HabitKey(0, "The reference is high by this ratio: frequencies read low", -1e-3, 1e-3),
    "analyzer.reference_wander": HabitKey(0, "The reference wanders by this RMS ratio, from seconds up", high=1e-4),
    "analyzer.compression_db": HabitKey(0, "A signal 6 dB under the reference level reads low by this", high=20),
    "analyzer.spur_dbm": HabitKey(-math.inf, "The analyzer's own line in I/Q, 18 kHz above the centre", -math.inf, 30),
    "analyzer.lost_samples": HabitKey(0, "So many I/Q samples in a row are lost in each 40,000", high=10_000),
    "analyzer.step_pause_s": HabitKey(0, "Whatever its type, a sweep pauses this long after each 8 MHz", high=10),
    "analyzer.unaligned": HabitKey(False, "An X-Series or FSW is overdue for a full alignment from the start"),
    "analyzer.preselector_failed": HabitKey(False, "An X-Series reports that its microwave preselector has failed"),
    "oscilloscope.query_s": HabitKey(0.003, _QUERY, high=60),
    "oscilloscope.transfer_mb_per_s": HabitKey(2, _TRANSFER, low=0.001),
    "oscilloscope.arm_lag_s": HabitKey(0.05, "After arming, a forced trigger is ignored for this long", high=600),
    "oscilloscope.block_line_feed": HabitKey(True, _LINE_FEED),
    "oscilloscope.gain_error": HabitKey(0, "Volts read high by this ratio", -0.9, 10),
    "oscilloscope.time_error": HabitKey(0, "Times read long by this ratio", -0.5, 1),
    "oscilloscope.memory_points": HabitKey(math.inf, "A channel's memory, if less than the model's", low=1000),
    "oscilloscope.stale": HabitKey(False, _STALE),
    "supply.query_s": HabitKey(0.003, _QUERY, high=60),
    "supply.rated_a": HabitKey(math.inf, "Each output's highest current, if less than the model's", low=0.01),
    "supply.output_error": HabitKey(0, "Outputs are higher than set by this ratio, and read back as they are", -0.9, 1),
    "supply.readback_error": HabitKey(0, "Measured volts and amperes read high by this ratio", -0.9, 1),
    "supply.current_gain": HabitKey(1, "The current alone reads so many times the truth", high=1000),
    "chamber.query_s": HabitKey(0.003, _QUERY, high=60),
    "chamber.lowest_c": HabitKey(-70, "The lowest set point or limit that it takes", -75, 20),
    "chamber.left_overs": HabitKey(True, "The last user left the Espec's humidity control on, at 85 %RH"),
    "chamber.fahrenheit": HabitKey(False, "Set points, limits and readings are in °F"),
    "chamber.sensor_error_c": HabitKey(0, "The sensor, on which the controller regulates, reads high by this", -50, 50),
    "thermometer.swapped": HabitKey(False, "The probes on the beacon and in the air change places"),
    "thermometer.beacon_error_c": HabitKey(0, "The probe on the beacon reads high by this", -100, 100),
    "switch.query_s": HabitKey(0.003, _QUERY, high=60),
    "positioner.query_s": HabitKey(0.003, _QUERY, high=60),
    "positioner.polarization_reversed": HabitKey(False, "The antenna is horizontal when it is said to be vertical"),
}
# fmt: on

_ANSWERS = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}


def read_habits(settings: Mapping[str, str], roles: Collection[str], *, ideal: bool = False) -> dict[str, Habits]:
    """Each role's habits: those of real instruments, or none if `ideal`, with the settings laid over them."""
    values: dict[str, Any] = {} if ideal else {name: key.default for name, key in HABIT_KEYS.items()}
    for name, text in settings.items():
        if name not in HABIT_KEYS:
            nearest = difflib.get_close_matches(name, HABIT_KEYS, n=1, cutoff=0)[0]
            raise ValueError(f"{name!r} is not a simulator setting; the nearest is {nearest}")
        if (role := name.partition(".")[0]) not in roles:
            raise ValueError(f"{name} cannot be set: this bench has no emulated {role}")
        values[name] = _value(name, text)
    habits = dict.fromkeys(roles, Habits())
    for name, value in values.items():
        role, _, field = name.partition(".")
        if role in habits:
            habits[role] = replace(habits[role], **{field: value})
    return habits


def _value(name: str, text: str) -> float | bool:
    key = HABIT_KEYS[name]
    if isinstance(key.default, bool):
        if text.lower() not in _ANSWERS:
            raise ValueError(f"{name} must be yes or no, not {text!r}")
        return _ANSWERS[text.lower()]
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not key.low <= value <= key.high:
        raise ValueError(f"{name} must be a number from {key.low:g} to {key.high:g}, not {text!r}")
    return value
