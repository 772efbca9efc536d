"""The settings of the DSC transmitter."""

from bench.simulator.keys.forms import (
    BURST_NUMBER,
    DELAY,
    FLAG,
    MMSI,
    OFFSET,
    POWER,
    SPUR,
    SPUR_OFFSET,
    SYMBOL,
    Key,
    matching,
    number,
)

# fmt: off
TABLE = (
    Key("dsc.offset_hz", OFFSET, "0", "Carrier error"),
    Key("dsc.power_dbm", POWER, "27", "Power in a burst"),
    Key("dsc.mark_hz", number(500, 4000), "1300", "Tone of a one"),
    Key("dsc.space_hz", number(500, 4000), "2100", "Tone of a zero"),
    Key("dsc.index", number(0, 10), "2", "Peak phase deviation in radians"),
    Key("dsc.bit_rate_hz", number(1000, 1400), "1200", "Bit rate"),
    Key("dsc.sequences", number(1, 20, whole=True), "5", "Sequences in a burst"),
    Key("dsc.format", SYMBOL, "112", "Format specifier"),
    Key("dsc.nature", SYMBOL, "112", "Nature of distress"),
    Key("dsc.subsequent", SYMBOL, "126", "Subsequent communication"),
    Key("dsc.mmsi", MMSI, None, "Identity sent (default: the declared one)"),
    Key("dsc.position", matching(r"\d{10}", "ten digits"), None, "Ten digits (default: the fix, else nines)"),
    Key("dsc.time", matching(r"\d{4}", "four digits"), None, "Four digits (default: the time of the fix, else eights)"),
    Key("dsc.bad_ecc", FLAG, "no", "The error-check character is wrong"),
    Key("dsc.bad_copy", FLAG, "no", "The RX copy of one identity character is wrong"),
    Key("dsc.bad_phasing", FLAG, "no", "One RX phasing character is wrong"),
    Key("dsc.first_burst_s", DELAY, "5", "From activation to the first burst"),
    Key("dsc.interval_s", number(15, 1e4), "240", "From the start of the first burst to that of the second"),
    Key("dsc.interval_step_s", number(0, 1000), "10", "Growth of each interval over the one before"),
    Key("dsc.missing_burst", BURST_NUMBER, None, "This burst of each activation is left out; the first is 1"),
    Key("dsc.spur_db", SPUR, None, "A spurious line during bursts, in dBc (default: none)"),
    Key("dsc.spur_offset_hz", SPUR_OFFSET, "12000", "Its offset from the carrier"),
)
# fmt: on
