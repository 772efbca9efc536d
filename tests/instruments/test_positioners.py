import pytest

from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.positioners.ets_2090 import Ets2090
from instruments.positioners.innco_co3000 import InncoCo3000
from instruments.roles import Identity

CLEAR = ("*ESR?", "0")
TABLE_OPEN = [("*IDN?", "EMCO,2090-TT,0,REV 3.11"), "N2", ("*ESR?", "128")]
RESTING = [("*OPC?", "1"), CLEAR]


def at_mast(*steps):
    return [f"mast: {step}" if isinstance(step, str) else (f"mast: {step[0]}", step[1]) for step in steps]


MAST_OPEN = at_mast(("*IDN?", "EMCO,2090-TWR,0,REV 3.11"), "N2", CLEAR)
STOP = ["ST", CLEAR, *at_mast("ST", CLEAR)]
SEEK_90 = [("CP?", "0.0"), "SKP 90.0", CLEAR]


@pytest.fixture
def ets(script):
    return script.open(Ets2090, *TABLE_OPEN, *MAST_OPEN, options={"mast_address": "mast", "move_timeout_s": "0.5"})


@pytest.mark.parametrize(
    ("start", "azimuth_deg", "seek", "end"),
    [("0.0", 90, "SKP 90.0", "90.1"), ("350.0", 0, "SKN 0.0", "0.0"), ("10.0", 360, "SKP 359.9", "359.9")],
)
def test_the_table_never_takes_the_short_way_round(script, ets, start, azimuth_deg, seek, end):
    with script.expect(("CP?", start), seek, CLEAR, ("*OPC?", "0"), *RESTING, ("CP?", end)):
        assert ets.turn_to(azimuth_deg) == float(end)


def test_a_table_at_its_target_is_not_moved(script, ets):
    with script.expect(("CP?", "90.0"), *RESTING, ("CP?", "90.0")):
        assert ets.turn_to(90) == 90


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([*SEEK_90, *RESTING, ("CP?", "41.7")], "stopped at 41.7° on its way to 90°"),
        ([*SEEK_90, ("*OPC?", "1"), ("*ESR?", "8"), ("ERR?", "4")], "motor not moving"),
        ([*SEEK_90[:2], ("*ESR?", "16")], "out of range or blocked after 'SKP 90.0'"),
        ([*SEEK_90, *[("*OPC?", "0")] * 4], "took more than 0.5 s"),
    ],
)
def test_a_failed_move_is_stopped(script, ets, steps, problem):
    with script.expect(*steps, *STOP), pytest.raises(InstrumentError, match=problem):
        ets.turn_to(90)


@pytest.mark.parametrize(("fault", "raised"), [(TimeoutError, LinkError), (KeyboardInterrupt, KeyboardInterrupt)])
def test_a_move_is_stopped_over_a_new_link(script, ets, fault, raised):
    with script.expect(*SEEK_90, ("*OPC?", fault()), *TABLE_OPEN, *STOP), pytest.raises(raised):
        ets.turn_to(90)


def test_a_table_that_cannot_be_stopped_is_reported_and_the_mast_still_is(script, ets):
    steps = [*SEEK_90, ("*OPC?", TimeoutError()), ("*IDN?", TimeoutError()), *STOP[2:]]
    with script.expect(*steps), pytest.raises(LinkError, match="may still be moving"):
        ets.turn_to(90)


def test_the_tower_moves_in_centimetres_and_its_boom_is_given_time(script, ets):
    raising = at_mast("SK 150.0", CLEAR, *RESTING, ("CP?", "150.2"))
    with script.expect(*raising, *at_mast("PV", CLEAR, *RESTING, ("P?", "0"))):
        assert ets.raise_to(1.5) == pytest.approx(1.502)
        ets.polarize("vertical")
    assert script.now_s() == 5
    steps = [*at_mast("PH", CLEAR, *RESTING, ("P?", "0")), *STOP]
    with script.expect(*steps), pytest.raises(InstrumentError, match="did not turn horizontal"):
        ets.polarize("horizontal")


def test_the_sense_of_the_polarization_reply_is_an_option(script):
    ets = script.open(Ets2090, *TABLE_OPEN, *MAST_OPEN, options={"mast_address": "mast", "vertical_reply": "1"})
    with script.expect(*at_mast("PV", CLEAR, *RESTING, ("P?", "1"))):
        ets.polarize("vertical")


def test_a_turntable_is_not_taken_for_the_mast(script):
    with pytest.raises(IdentityError, match=r"positioner at mast: .*2090-TT.*mast_address"):
        script.open(Ets2090, *TABLE_OPEN, *at_mast(TABLE_OPEN[0]), options={"mast_address": "mast"})


@pytest.mark.parametrize(
    ("method", "argument", "problem"),
    [
        ("turn_to", 360.1, "0° to 360°"),
        ("turn_to", float("nan"), "0° to 360°"),
        ("raise_to", 1, "no mast"),
        ("polarize", "vertical", "no mast"),
    ],
)
def test_an_impossible_move_sends_nothing(script, method, argument, problem):
    table = script.open(Ets2090, *TABLE_OPEN)
    with script.expect(), pytest.raises(InstrumentError, match=problem):
        getattr(table, method)(argument)
    assert not table.has_mast


INNCO_OPEN = [("*IDN?", "inncoCO3000/123/1.02.62"), ("*OPT?", "MA1,DT1,0,0,X1,DT2,0,0,Y1,0,0,0,Z1,0,0,0")]
INNCO_SEEK = [("LD 1 DV", "1"), ("LD 90.0 DG NP", "1"), ("GO", "1")]


def test_innco_waits_for_a_late_start(script):
    innco = script.open(InncoCo3000, *INNCO_OPEN)
    with script.expect(*INNCO_SEEK, ("BU", "0"), ("BU", "1"), ("BU", "1"), ("BU", "0"), ("CP", "90.0")):
        assert innco.turn_to(90) == 90
    assert innco.identity == Identity("innco", "CO3000", "123", "1.02.62")


def test_innco_mast(script):
    innco = script.open(InncoCo3000, *INNCO_OPEN)
    raising = [("LD 0 DV", "1"), ("LD 150.0 CM NP", "1"), ("GO", "1"), ("BU", "1"), ("BU", "0"), ("CP", "150.0")]
    with script.expect(*raising, ("LD 0 DV", "1"), ("PV", "1"), ("BU", "0"), ("P?", "1")):
        assert innco.raise_to(1.5) == 1.5
        innco.polarize("vertical")


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([INNCO_SEEK[0], ("LD 90.0 DG NP", "E - V")], "outside the limits"),
        ([*INNCO_SEEK, ("BU", "E-D")], "motor not moving"),
        ([*INNCO_SEEK, *[("BU", "0")] * 6, ("CP", "0.0")], "stopped at 0°"),
    ],
)
def test_innco_failures_are_stopped(script, steps, problem):
    innco = script.open(InncoCo3000, *INNCO_OPEN)
    with script.expect(*steps, ("ST", "1")), pytest.raises(InstrumentError, match=problem):
        innco.turn_to(90)


def test_innco_axes_can_be_named(script):
    innco = script.open(InncoCo3000, *INNCO_OPEN, options={"turntable_axis": "5", "mast_axis": "none"})
    with script.expect(("LD 5 DV", "1"), *INNCO_SEEK[1:], ("BU", "1"), ("BU", "0"), ("CP", "90.0")):
        innco.turn_to(90)
    assert not innco.has_mast


@pytest.mark.parametrize("options", [{"turntable_axis": "0"}, {"turntable_axis": "2"}, {"mast_axis": "1"}])
def test_innco_refuses_an_axis_of_the_wrong_kind(script, options):
    with pytest.raises(InstrumentError, match=f"MA1,DT1.*Set {next(iter(options))}"):
        script.open(InncoCo3000, *INNCO_OPEN, options=options)
