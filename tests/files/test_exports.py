import numpy as np
import pytest

from bench.files import describe
from bench.files.exports import read_export
from limits.errors import InputError
from limits.parsing.quantities import parse_quantity
from tests.files.layouts import ANRITSU, DBM, HZ, LECROY, RECORDS, RS_DAT, SECONDS, SWEEPS, VOLTS, rows, sweep

HEAD = "Frequency (MHz),Level (dBm)\n"


@pytest.mark.parametrize("layout", SWEEPS)
def test_analyzer_layouts(saved, layout):
    text, names = SWEEPS[layout]
    export = read_export(saved(text))
    assert [trace.name for trace in export.traces] == names
    assert export.x_in("Hz") == pytest.approx(HZ, abs=1e-3)
    assert export.level_dbm(0) == pytest.approx(DBM)
    assert export.rbw_hz == (3000 if "RBW" in text or "Resolution" in text else None)


@pytest.mark.parametrize("layout", RECORDS)
def test_oscilloscope_layouts(saved, layout):
    text, names = RECORDS[layout]
    export = read_export(saved(text))
    assert [trace.name for trace in export.traces] == names
    assert export.x_in("s") == pytest.approx(SECONDS, abs=1e-12)
    assert export.traces[0].y == pytest.approx(VOLTS)
    assert (export.y_unit, export.sample_interval_s()) == ("V", 2e-5)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\n\n").upper(),
        lambda text: "Bench 2, 20 Dec 2026\n\n" + text.rstrip("\n"),
    ],
)
def test_every_layout_survives_being_saved_again(saved, resave):
    for layout, (text, _) in (SWEEPS | RECORDS).items():
        clean, again = read_export(saved(text)), read_export(saved(resave(text)))
        assert (again.x_unit, again.y_unit, again.rbw_hz) == (clean.x_unit, clean.y_unit, clean.rbw_hz), layout
        assert np.array_equal(again.x, clean.x), layout
        assert np.array_equal([trace.y for trace in again.traces], [trace.y for trace in clean.traces]), layout


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        ('100,0.5\n"1,000",1\n', [100, 1000], [0.5, 1]),
        ("100;0,5\n1.000;1,250\n", [100, 1000], [0.5, 1.25]),
        ("100 0,5\n200 1,5\n", [100, 200], [0.5, 1.5]),
        ("500 kHz,1\n1 GHz,2\n", [500, 1e6], [1, 2]),
        ("f (MHz),a\n100,1\n2 GHz,2\n", [100, 2000], [1, 2]),
        ("Note,Loss,Frequency\nok,1,30\nok,0.5,60\n", [30, 60], [1, 0.5]),
        ("f （MHz）,a\n-,-\n１００,1\n2 GHz,2\n", [100, 2000], [1, 2]),
        ("300,3\n200,2\n100,1\n", [100, 200, 300], [1, 2, 3]),
        ("Band,Freq,Loss,Note\nhomer,121.5,1,\nsatellite,406,2,see log\n", [121.5, 406], [1, 2]),
        ("f,a\n1,5\n# new page\nf,a\n2,6\nTotal,11\n", [1, 2], [5, 6]),
    ],
)
def test_typed_numbers(saved, text, x, y):
    export = read_export(saved(text))
    assert (export.x.tolist(), [trace.y.tolist() for trace in export.traces]) == (x, [y])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("just words\nand more\n", "no table of numbers"),
        (b"PK\x03\x04rest", "workbook"),
        (bytes(range(256)), "binary"),
        (HEAD + "100,1\n200,abc\n300,3\n", "line 3: 'abc' is not a number"),
        (HEAD + "100,1\n200,nan\n300,3\n", "line 3: 'nan' is not a number"),
        (HEAD + "100,n/a\n200,2\n300,3\n", "line 2: 'n/a' is not a number"),
        (HEAD + "100,1\n200,\n300,3\n", "line 3: a cell is empty"),
        (HEAD + "100,\n200,2\n300,3\n", "line 2: a cell is empty"),
        (HEAD + "100,1\n200,2\n,3\n", "line 4: a cell is empty"),
        (HEAD + "about 100,1\n200,2\n300,3\n", "line 2: 'about 100' is not a number"),
        (HEAD + "100,1\n#N/A,2\n300,3\n", "line 3: '#N/A' is not a number"),
        ("f,a,note\n,1,ok\n2,2,ok\n3,3,ok\n", "line 2: '' is not a number"),
        (HEAD + "1OO,1\n200,2\n300,3\n", "line 2: '1OO' is not a number"),
        (HEAD + "100,1\n200,2\n3OO,3\n", "line 4: '3OO' is not a number"),
        (HEAD + "100,1\n200,2\nx,3\n400,4\n500,5\n", "line 5: the table goes on"),
        (HEAD + "100,1\n200,2\n30", "line 4: the row is cut short"),
        (HEAD + "100,1\n200,2\n300,", "line 4: the row is cut short"),
        (HEAD + sweep("{mhz},{y:.3f}")[:-6], "line 152: the file is cut short"),
        (HEAD + "100,0,20\n200,0,30\n", "more numbers than headings"),
        (HEAD + "100,1\n200,2,5\n300,3\n", "line 3: the row has more numbers"),
        (HEAD + "100,1\n300,2\n200,3\n400,1\n", "line 4: 200 is out of order"),
        (HEAD + "100,1\n200,9.9e37\n", "line 3: the instrument was out of range"),
        ("f;a\n1,000;1\n2,000;2\n", "line 2: '1,000' is ambiguous"),
        ("100 MHz,1\n200,2\n", "line 2: a value in no unit"),
        ("1\n2\n3\n", "no column of frequencies or times"),
        ("t,a,t,b\n1,5,2,5\n2,6,3,6\n", "different axes"),
        (RS_DAT[: RS_DAT.index("121500000;")], "with 100 of its 151 points"),
        (RS_DAT[: RS_DAT.rindex("121000000;")], "cut short"),
        (SWEEPS["Keysight handheld"][0].removesuffix("END\n"), "cut short"),
        (SWEEPS["R&S log of sweeps"][0][:-200], "cut short"),
        ("Start Freq,1e6,Stop Freq,5e6\nFrequency(Hz),T\n1e6,1\n2e6,2\n", "before its stop"),
        ("Frequency (mHz),Loss (dB)\n100,1\n200,2\n", "line 2: the frequency is in millihertz"),
        ("100 mHz,1\n200 mHz,2\n", "line 1: the frequency is in millihertz"),
        (ANRITSU[: ANRITSU.index("P_100,")], "with 100 of the 151 points of Trace A"),
        (ANRITSU.replace("P_7,", "P_8,"), "line 20: point 7 is expected here"),
        (ANRITSU.replace("121.005000 ,MHz", "121.005000"), "line 14: .* is not a level, a frequency and its unit"),
        (LECROY[: LECROY.index("\n0.001,") + 1], "with 100 of its 151 points"),
        (LECROY.replace("Segments,1", "Segments,2"), "sequence of segments"),
        ("words\n" * 3000, "over 2000 consecutive lines"),
        ("x" * 5000, "longer than 4096"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read_export(saved(text))


@pytest.mark.parametrize("delimiter", [",", ";", " "])
def test_a_long_table_is_read_whole_and_its_faults_placed(saved, delimiter):
    x = np.arange(12_000.0)
    lines = rows("{x}" + delimiter + "{y}", x, x % 13).splitlines(keepends=True)
    assert np.array_equal(read_export(saved("".join(lines))).traces[0].y, x % 13)
    for fault in ("11000.0|inf", "11000.0|1|5", "11000.0", "5.0|1"):
        lines[11_000] = fault.replace("|", delimiter) + "\n"
        with pytest.raises(InputError, match="line 11001: "):
            read_export(saved("".join(lines)))


@pytest.mark.parametrize(
    ("unit", "level"), [("dBµV", 106.9897), ("dBmV", 46.9897), ("dBW", -30), ("mW", 1), ("V", 0.2236068), ("dBm", 0)]
)
def test_one_milliwatt_in_each_unit(saved, unit, level):
    export = read_export(saved(f"f (Hz),a ({unit})\n1,{level}\n2,{level}\n".encode("cp1252")))
    assert export.level_dbm(export.traces[0]) == pytest.approx([0, 0], abs=1e-4)


@pytest.mark.parametrize(("spelling", "unit"), [("hr", "s"), ("Minutes", "s"), ("µsec", "s"), ("mhz", "Hz")])
def test_headings_and_set_up_files_spell_units_alike(saved, spelling, unit):
    export = read_export(saved(f"x ({spelling}),Amp\n1,5\n2,6\n"))
    assert (export.x_in(unit)[0], export.y_unit) == (parse_quantity(f"1 {spelling}", unit), None)


def test_what_is_passed_over_is_said(saved):
    assert describe(saved(SWEEPS["markers above"][0]))["notes"] == ["The table of markers is skipped."]
    assert describe(saved(ANRITSU))["notes"][0].startswith("Trace B is skipped")
    assert read_export(saved(ANRITSU.replace("UNITS,0", "UNITS,3"))).y_unit is None


@pytest.mark.parametrize("delimiter", ",; \t")
def test_lecroy_s_times_are_seconds(saved, delimiter):
    export = read_export(saved(LECROY.replace(",", delimiter)))
    assert export.x_in("s") == pytest.approx(SECONDS)
    assert export.trace().y == pytest.approx(VOLTS)
    assert export.notes == ("The times have no unit; they are taken as seconds.",)


@pytest.mark.parametrize(("heading", "step", "unit"), [("Time", 1e-4, "s"), ("Time", 0.02, None), ("x", 1e-4, None)])
def test_other_times_are_seconds_only_where_nothing_else_fits(saved, heading, step, unit):
    assert read_export(saved(f"{heading},CH1\n0,1\n{step},2\n{2 * step},1\n")).x_unit == unit


def test_units_are_never_assumed(saved):
    bare = read_export(saved("1,5\n2,6\n"))
    assert (bare.x_unit, bare.y_unit) == (None, None)
    with pytest.raises(InputError, match="first column has no unit"):
        bare.x_in("Hz")
    with pytest.raises(InputError, match="has no unit"):
        bare.level_dbm()
    density = read_export(saved("Y Axis Units,dBm\nt (s),a (dBm/kHz)\n1,5\n2,6\n"))
    with pytest.raises(InputError, match="no power level"):
        density.level_dbm()
    with pytest.raises(InputError, match="its axis is in s"):
        density.x_in("Hz")


def isf(codes, dtype, extra=""):
    data = np.asarray(codes).astype(dtype)
    preamble = (
        f":WFMOUTPRE:BYT_NR {data.itemsize};BIT_NR 8;ENCDG BINARY;BN_FMT {'RI' if 'i' in dtype else 'RP'};"
        f'BYT_OR {"LSB" if "<" in dtype else "MSB"};WFID "Ch2, DC coupling; 1V/div";NR_PT {len(data)};XUNIT "s";'
        f'XINCR 1.0E-3;XZERO 1.0;PT_OFF 1;YUNIT "V";YMULT 0.5;YOFF 2;YZERO 10;{extra}:CURVE #4{data.nbytes:04d}'
    )
    return preamble.encode("ascii") + data.tobytes() + b"\n"


@pytest.mark.parametrize("dtype", ["i1", "u1", "<i2", ">u2"])
def test_isf_with_long_names(saved, dtype):
    export = read_export(saved(isf([2, 4, 7, 3], dtype), "a.ISF"))
    assert export.x == pytest.approx([0.999, 1, 1.001, 1.002])
    assert export.trace("CH2").y.tolist() == [10, 11, 12.5, 10.5]


def test_isf_peak_detection_clipping_and_cuts(saved):
    pairs = read_export(saved(isf([2, 4, 3, 7], "i1", "PT_FMT ENV;"), "a.isf"))
    assert ([trace.y.tolist() for trace in pairs.traces], pairs.sample_interval_s()) == ([[10, 10.5], [11, 12.5]], 2e-3)
    assert read_export(saved(isf([0, 256, *[127 * 256] * 5], ">i2"), "a.isf")).trace().clipped
    assert not read_export(saved(isf([0, 256, *[126 * 256] * 5], ">i2"), "a.isf")).trace().clipped
    with pytest.raises(InputError, match="cut short, with 3 of its 4"):
        read_export(saved(isf([2, 4, 7, 3], ">i2")[:-2], "a.isf"))


def test_summary(saved):
    assert describe(saved("t (ms),CH1 (V),CH2 (A)\n0,1,7\n2,3,6\n4,2,5\n")) == {
        "points": 3,
        "x_unit": "ms",
        "y_unit": "V",
        "x_first": 0,
        "x_last": 4,
        "start_s": 0,
        "sample_interval_s": 0.002,
        "traces": [
            {"name": "CH1", "y_first": 1, "y_min": 1, "y_max": 3, "x_at_y_max": 2},
            {"name": "CH2", "y_first": 7, "y_min": 5, "y_max": 7, "x_at_y_max": 0, "y_unit": "A"},
        ],
    }
