"""The settings of the AIS transmitter and the GNSS receiver."""

import math

from bench.simulator.keys.forms import (
    AIS_TEXT,
    DELAY,
    DISTANCE,
    FLAG,
    MMSI,
    OFFSET,
    PERIOD,
    POWER,
    POWER_EDGE,
    SPUR,
    SPUR_OFFSET,
    Key,
    number,
)

# fmt: off
TABLE = (
    Key("ais.offset_hz", OFFSET, "0", "Carrier error on both channels"),
    Key("ais.power_dbm", POWER, "30", "Steady power in a packet"),
    Key("ais.deviation_hz", number(100, 10000), "2400", "Deviation in a long run of one level"),
    Key("ais.first_deviation_hz", number(100, 10000), None, "The same in training bits 0 and 1 (default: as later)"),
    Key("ais.early_deviation_hz", number(100, 10000), None, "The same in training bits 2 and 3 (default: as later)"),
    Key("ais.bit_rate_hz", number(8000, 11000), "9600", "Bit rate"),
    Key("ais.ramp_up_s", POWER_EDGE, "0.0005", "From −50 dB to 80 % power; full power comes a bit before training"),
    Key("ais.ramp_down_s", POWER_EDGE, "0.0004", "From the end of the end flag to −50 dB"),
    Key("ais.droop_db", number(-20, 20), "0", "Power in the last tenth of a packet, relative to steady power"),
    Key("ais.spur_db", SPUR, None, "A spurious line during packets, in dBc (default: none)"),
    Key("ais.spur_offset_hz", SPUR_OFFSET, "18000", "Its offset from the carrier"),
    Key("ais.mmsi", MMSI, None, "Identity sent (default: the declared one)"),
    Key("ais.status", number(0, 15, whole=True), "14", "Navigational status"),
    Key("ais.bad_fcs", FLAG, "no", "One bit of every frame check sequence is wrong"),
    Key("ais.bad_training", FLAG, "no", "One bit in the middle of every training sequence is wrong"),
    Key("ais.messages", number(1, 30, whole=True), "8", "Messages in a burst"),
    Key("ais.spacing_s", number(0.1, 10), "2", "From one message to the next"),
    Key("ais.jitter_s", number(0, 1), "0", "Every other message is late by this"),
    Key("ais.period_s", PERIOD, "60", "From one burst to the next in a cycle of eight"),
    Key("ais.cycle_step_s", PERIOD, None, "From the eighth burst to the next (default: random within 60 ± 6)"),
    Key("ais.single_channel", FLAG, "no", "Everything is sent on AIS 1"),
    Key("ais.frozen_timeout", FLAG, "no", "The slot time-out stays at 7"),
    Key("ais.active_text", AIS_TEXT, "EPIRB ACTIVE", "First text of Message 14"),
    Key("ais.hex_id_text", AIS_TEXT, None, "Second text of Message 14 (default: the 15 Hex ID being sent)"),
    Key("ais.start_s", number(-1e3, 1e6), None, "After the first 406 MHz burst ends (default about 3; 28 for T.018)"),
    Key("ais.clash", FLAG, "no", "Packets go on top of 406 MHz bursts, from the second on unless start_s is set"),
    Key("gnss.dead", FLAG, "no", "The receiver gives no fix"),
    Key("gnss.first_fix_s", DELAY, "20", "To the first fix, once active and under a GNSS signal"),
    Key("gnss.fix_interval_s", number(1, 1e6), "120", "Between fixes; a multiple of 60 comes 4 s before AIS bursts"),
    Key("gnss.error_m", DISTANCE, "3", "Eastward error of every fix"),
    Key("gnss.moving", FLAG, "yes", "With no, the GNSS signal stays at the start of the track: a surveyed point"),
    Key("gnss.stale_after_s", number(0, 1e6, never=math.inf), "290", "Age at which AIS stamps a fix 63, or never"),
)
# fmt: on
