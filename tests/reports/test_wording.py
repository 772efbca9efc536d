import random

import pytest

from limits.model import DecisionRule
from reports.conformance import assess
from reports.model import Reading
from reports.numbers import format_bare, format_bounds, format_size, format_value, scale_for
from reports.record import read_run
from reports.wording import describe, readings_table, summary_lines
from tests.reports.pages import Page
from tests.reports.records import EPIRB, HOSTILE, Recorder, limits_for

LIMITS = limits_for(EPIRB.traits, ())


def judged(name, value, uncertainty=None, **fields):
    unit = LIMITS.quantities[name].unit
    reading = Reading(attempt=1, time_s=0, id=name, value=value, unit=unit, uncertainty=uncertainty, **fields)
    return reading.judged(LIMITS, DecisionRule())


def number(text):
    return float(text.split()[0].replace("−", "-"))


@pytest.mark.parametrize(
    ("value", "unit", "uncertainty", "text"),
    [
        (0.931234, "", 0.00412, "0.9312 ± 0.0041"),
        (0.931234, "", 0.00996, "0.931 ± 0.010"),
        (406_031_012.34, "Hz", 12.3, "406.031012 MHz ± 12 Hz"),
        (1451.2, "Hz", 123.0, "1450 ± 120 Hz"),
        (15_987.0, "Hz", 40.0, "15.987 ± 0.040 kHz"),
        (150.04e-6, "s", 3e-6, "150.0 ± 3.0 µs"),
        (0.52, "s", 2e-4, "520.00 ± 0.20 ms"),
        (-3e-10, "1/min", 2e-11, "(−0.300 ± 0.020) × 10⁻⁹ /min"),
        (-0.001, "dBm", 0.43, "0.00 ± 0.43 dBm"),
        (0.4, "%", 0.0012, "40.00 ± 0.12 %"),
        (0.0551234, "A", None, "55.12 mA"),
        (345_678, "", None, "345678"),
        (0.0, "s", 0.0, "0 s"),
        (True, "", None, "yes"),
        ("002320001", "", None, "002320001"),
        (None, "Hz", None, "no value"),
        (float("nan"), "Hz", 1.0, "not a number"),
    ],
)
def test_values_are_rounded_to_their_uncertainty(value, unit, uncertainty, text):
    assert format_value(value, unit, uncertainty) == text


def test_a_value_never_prints_on_or_beyond_a_bound_that_it_is_not_on():
    chance = random.Random(1)
    for _ in range(3000):
        bound = chance.choice([0.85, 300.0, 1600.0, 13.979400086720377, -16.020599913279625, 47.5])
        value = bound + chance.choice([-1, 1]) * 10 ** chance.uniform(-11, 0)
        uncertainty = chance.choice([None, 10 ** chance.uniform(-4, 2.5)])
        printed_bound = number(format_bounds([bound], "dB", value)[0])
        full = format_value(value, "dB", uncertainty, bounds=[bound])
        for text in (full, format_bare(value, scale_for("dB", value), uncertainty, (bound,))):
            assert (number(text) - printed_bound) * (value - bound) > 0, (value, bound, text)
        assert number(format_size(value - bound, "dB", uncertainty=uncertainty)) * (value - bound) > 0


@pytest.mark.parametrize(
    ("reading", "sentence"),
    [
        (
            judged(
                "homing.depth", 0.84996, 0.02, conditions={"temperature_c": -20.14, "setpoint_c": -20, "supply_v": 7.2}
            ),
            "Modulation depth (−20.1 °C, 7.2 V): 0.84996 ± 0.020, which is 0.00004 too low; the limit is ≥ 0.85.",
        ),
        (
            judged("406.frequency_hz", 406_032_200.0, 12.0, conditions={"nominal_hz": 406.031e6}),
            "406 MHz carrier frequency: 406.032200 MHz ± 12 Hz, which is 200 Hz too high; "
            "the limit is 406.031 MHz ± 1000 Hz.",
        ),
        (
            judged("406.power_dbm", 36.0, 0.4, conditions={"load": "matched"}),
            "406 MHz power: 36.00 ± 0.40 dBm, with 1.00 dB to spare; the limit is 35 to 39 dBm.",
        ),
        (
            judged("406.power_rise_s", 0.005, conditions={"load": "matched"}),
            "406 MHz power rise time: 5 ms, with no margin; the limit is < 5 ms.",
        ),
        (judged("homing.direction", "mixed"), "Sweep direction: mixed; it must be up or down."),
        (judged("406.hex_id", "AB", conditions={"declared": "CD"}), "Hex ID: AB; it must be CD, as declared."),
        (
            judged("battery.life_h", 48.1, at_least=True),
            "Operating life on the battery: at least 48.1 h; the limit is ≥ 48 h.",
        ),
        (
            judged("homing.duty", None, withheld="inconclusive", note="Too weak."),
            "Modulation duty cycle: no value; it must be ≥ 33 %. Too weak.",
        ),
    ],
)
def test_a_reading_in_one_sentence(reading, sentence):
    assert describe(reading, LIMITS) == sentence


def test_the_table_for_pytest_keeps_text_as_text():
    page = Page(readings_table([judged("406.hex_id", HOSTILE, conditions={HOSTILE: HOSTILE}, note=HOSTILE)], LIMITS))
    assert {tag for tag, _ in page.tags} == {"table", "tr", "th", "td"}
    assert page.text.count(HOSTILE) == 4


def test_the_summary_stays_within_a_dozen_plain_lines(tmp_path):
    recorder = Recorder(tmp_path / "run", day=400, item=EPIRB).procedure("satellite_signal")
    for name in ("burst_s", "preamble_s", "message_s", "bit_rate_hz", "rise_s", "fall_s", "symmetry", "residual"):
        recorder.reading(f"406.{name}", 1000.0, note="\x1b[2J\nsecond line")
    recorder.procedure("sweep", "error", note="The link was lost.").procedure("keying", "void")
    lines = summary_lines(assess([read_run(recorder.close("interrupted", reason="Ctrl-C"))]))
    assert len(lines) == 12
    assert all(line.isprintable() for line in lines)
    assert lines[1].startswith("Failed T.001:2.2.2, MSC.471:B1: 406 MHz burst length: 1000 s")
    for words in ("3 more failures", "The link was lost.", "Inconclusive: MSC.471:B4.1", "Ctrl-C", "overdue"):
        assert words in "\n".join(lines)
