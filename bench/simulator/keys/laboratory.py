"""The faults of the laboratory: its plant, its paths and its wiring. They take no condition."""

from bench.simulator.keys.forms import CLOCK, FLAG, SPAN, Key, choice, matching, number

SCOPE_CHANNELS = {"homer": 1, "satellite": 2, "ais": 3, "light": 4}
"""Where each detector is plugged in on a sound bench."""

_PATH_ERROR = number(-60, 60)
_INPUT = "|".join(SCOPE_CHANNELS).upper()
_ONE_INPUT = choice(*SCOPE_CHANNELS)
_TWO_INPUTS = matching(rf"({_INPUT}),(?!\1)({_INPUT})", f"two of {', '.join(SCOPE_CHANNELS)}, with a comma between")
_SHARE = number(0, 1, no=0, yes=1)

# fmt: off
TABLE = (
    Key("fault.alarm", CLOCK, None, "Clock time at which the chamber alarms and stops (default: never)"),
    Key("fault.excursion", CLOCK, None, "Clock time from which the air runs 8 °C high for 20 min (default: never)"),
    Key("fault.trip", CLOCK, None, "Clock time at which output 2 trips on over-voltage (default: never)"),
    Key("fault.relay_stuck", CLOCK, None, "Clock time from which the relay, once closed, stays so; 0: closed at once"),
    Key("fault.loose_cable", SPAN, None, "SECONDS or FROM-TO: the cable at the analyzer loses 50 dB (default: never)"),
    Key("fault.turntable_stuck", FLAG, "no", "The turntable reports its angle, but the beacon stays at 0°"),
    Key("fault.mast_stuck", FLAG, "no", "The mast reports its height, but the antenna stays at 50 cm"),
    Key("fault.conducted_gain_db", _PATH_ERROR, "0", "The conducted path is this much stronger than its table"),
    Key("fault.radiated_gain_db", _PATH_ERROR, "0", "The radiated path is this much stronger than its table"),
    Key("fault.photodiode_gain", number(0, 1000), "1", "The photodiode's output, as a ratio to its calibration"),
    Key("fault.gnss_silent", FLAG, "no", "The GNSS simulator gives no signal"),
    Key("fault.ais_detector_leak", _SHARE, "no", "The AIS detector sees the homer: yes, or this share of its voltage"),
    Key("fault.negative_detector", _ONE_INPUT, None, "This input's output is negative, as the homer's may be"),
    Key("fault.scope_swap", _TWO_INPUTS, None, "Two oscilloscope inputs change places, such as homer,light"),
)
# fmt: on
