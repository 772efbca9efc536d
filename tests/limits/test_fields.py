import math
from datetime import date

import pytest
from hypothesis import given, strategies
from pydantic import TypeAdapter, ValidationError

from limits.parsing import fields
from limits.parsing.fields import parse_date, parse_quantity


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (
            "Hertz",
            ["121.5 MHz", "121,5MHZ", "121.5e6", "121 500 000", "121,500,000 Hz", "121.500.000", "0,1215 ghz"],
            121.5e6,
        ),
        ("Hertz", ["406.031 MHz", "406.031e6", "406,031.0 kHz", 406031000], 406031000.0),
        ("Seconds", ["150 us", "150 µs", "0,150 ms", ".00015"], 150e-6),
        ("Seconds", ["48 h", "48:00:00", "2 days", "47 h 60 min"], 172800.0),
        ("Hours", ["90 min", "1:30:00", "1h30min", "1.5"], 1.5),
        ("Volts", ["7,2 V", "7200 mV", "+7.2"], 7.2),
        ("Amperes", ["35 mA"], 0.035),
        ("MilliampHours", ["7.5 Ah", "7500"], 7500.0),
        ("Metres", ["300 cm", "3 m"], 3.0),
        ("Celsius", ["-20 °C", "−20°C", "-20 C", "– 20 degC", "-20\u00a0℃"], -20.0),
        ("Decibels", ["1.5 dB"], 1.5),
        ("Dbm", ["100 mW", "0.1 W", "-10 dBW", "20 dBm"], 20.0),
        ("Ratio", ["33 %", "0.33", 0.33, "330000 ppm"], 0.33),
        ("Degrees", ["50°48.0'S", "S 50 48", "50°48′00″S", "-50.8°", "50.8 w", "-50:48"], -50.8),
        ("Number", ["1.234", "1,2340", 1.234], 1.234),
        ("Count", ["1000", "1e3", "1 000", "01000", 1000.0], 1000),
        ("Flag", ["NO", "off", " False", False], False),
        ("Flag", ["Yes", "on", "true", True], True),
        ("Text", ["1.10"], "1.10"),
        ("Date", ["2026-12-20", "20 Dec 2026", "December 20, 2026", "20.12.2026", "2026/12/20"], date(2026, 12, 20)),
        ("Date", ["12/20/2026", "20-DEC-2026", "Sunday, 20th of December 2026", "20261220"], date(2026, 12, 20)),
        ("Date", ["2026-12-20T00:00:00Z", "20/12/2026 00:00", "12/20/2026 12:00:00 AM"], date(2026, 12, 20)),
        ("Date", ["01.02.2027", "Feb. 1 2027", date(2027, 2, 1)], date(2027, 2, 1)),
    ],
)
def test_values_mean_what_the_engineer_meant(kind, typed, value):
    adapter = TypeAdapter(getattr(fields, kind))
    assert [adapter.validate_python(each) for each in typed] == [value] * len(typed)
    assert adapter.validate_json(adapter.dump_json(value)) == value


@pytest.mark.parametrize(
    ("kind", "typed", "message"),
    [
        ("Number", "1,234", "ambiguous; write 1.234 or 1234"),
        ("Number", "1,23,4", "not a number"),
        ("Number", ".nan", "not a number"),
        ("Number", math.inf, "not a number"),
        ("Number", "1e999", "too large"),
        ("Number", True, "not a number"),
        ("Count", "2.5", "not a whole number"),
        ("Count", "1.000", "ambiguous"),
        ("Hertz", "121,500 MHz", "ambiguous"),
        ("Hertz", "121.5 mHz", "millihertz"),
        ("Hertz", "5 V", "wrong unit"),
        ("Decibels", "3 dBm", "wrong unit"),
        ("Celsius", "68 °F", "wrong unit"),
        ("Seconds", "48:00", "hours or minutes"),
        ("Dbm", "0 W", "above zero"),
        ("Degrees", "50°61'N", "below 60"),
        ("Degrees", "5048.0N", "out of range"),
        ("Degrees", "-50.8 S", "two signs"),
        ("Flag", "maybe", "neither yes nor no"),
        ("Text", ["a"], "not a list"),
        ("Volts", None, "has no value"),
        ("Date", "01/02/2027", "ambiguous; write 2027-01-02 or 2027-02-01"),
        ("Date", "31 Feb 2027", "not a date"),
        ("Date", "20-12-26", "four-digit year"),
        ("Date", "2026-12-20 14:00", "not a date"),
    ],
)
def test_refusals(kind, typed, message):
    with pytest.raises(ValidationError, match=message):
        TypeAdapter(getattr(fields, kind)).validate_python(typed)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("180°", "rad", math.pi),
        ("750 mcd", "cd", 0.75),
        ("20 /min", "1/min", 20),
        ("1e-9 /min", "1/min", 1e-9),
        ("2 kHz/s", "Hz/s", 2000),
        ("0.5 chips", "chips", 0.5),
        ("6 °C/h", "°C/min", 0.1),
        ("1 K/min", "°C/h", 60),
        ("1.852 km/h", "kn", 1),
    ],
)
def test_other_units(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@given(strategies.floats(allow_nan=False, allow_infinity=False), strategies.dates(date(1900, 1, 1)))
def test_what_python_prints_is_read_back_exactly(number, day):
    assert [parse_quantity(repr(number), unit) for unit in ("Hz", "h", "deg", "")] == [number] * 4
    assert parse_date(str(day)) == day


def test_the_schema_admits_numbers_and_text():
    for kind in (fields.Hertz, fields.Text):
        assert {option["type"] for option in TypeAdapter(kind).json_schema()["anyOf"]} == {"number", "string"}
