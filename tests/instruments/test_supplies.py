import pytest

from instruments.errors import InstrumentError, LinkError
from instruments.roles import OutputState, Rating
from instruments.supplies.keysight_e36300 import KeysightE36300
from instruments.supplies.rigol_dp800 import RigolDp800
from instruments.supplies.rs_hmp import RsHmp
from tests.instruments.steps import DONE, NO_ERROR, changed, one_by_one

OPEN = [("*IDN?", "Keysight Technologies,E36312A,MY1,2.1.0-1.0.4-1.12"), NO_ERROR]


def select(channel):
    return [f":INST:NSEL {channel}", (":INST:NSEL?", str(channel))]


def setting(command, query, reply):
    return [*one_by_one(command), (query, reply)]


def off(channel, reply="0"):
    return [*select(channel), *setting(f"OUTP 0, (@{channel})", f"OUTP? (@{channel})", reply)]


LIMIT = [*select(2), *setting("CURR 1, (@2)", "CURR? (@2)", "+1.00000000E+00")]
TRIP_LEVEL = setting(":VOLT:PROT 8.8", ":VOLT:PROT?", "+8.80000000E+00")
VOLTAGE = setting("VOLT 7.2, (@2)", "VOLT? (@2)", "+7.20000000E+00")
CURRENT_TRIP = setting(":CURR:PROT:STAT 1", ":CURR:PROT:STAT?", "1")
RISING = [*LIMIT, ("VOLT? (@2)", "+0.0E+00"), *TRIP_LEVEL, *VOLTAGE, *CURRENT_TRIP]
FALLING = [*LIMIT, ("VOLT? (@2)", "+1.2E+01"), *VOLTAGE, *TRIP_LEVEL, *CURRENT_TRIP]
UNTRIPPED = [(":VOLT:PROT:TRIP?", "0"), (":CURR:PROT:TRIP?", "0")]
TRIPPED = [(":VOLT:PROT:TRIP?", "0"), (":CURR:PROT:TRIP?", "1")]
ON = setting("OUTP 1, (@2)", "OUTP? (@2)", "1")


@pytest.fixture
def keysight(script):
    return script.open(KeysightE36300, *OPEN)


@pytest.mark.parametrize("steps", [RISING, FALLING], ids=["rising", "falling"])
def test_a_live_output_stays_under_its_trip_level(script, keysight, steps):
    with script.expect(*steps):
        keysight.configure(2, 7.2, 1.0, 8.8)


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([*changed(RISING, ":SYST:ERR?", '-222,"Data out of range"'), NO_ERROR], "out of range.*CURR 1"),
        (changed(RISING, "CURR? (@2)", "+5.0E-01"), "current limit of channel 2 was set to 1 but reads back as 0.5"),
        (changed(RISING, ":VOLT:PROT?", "+2.75E+01"), "over-voltage trip of channel 2"),
        (changed(RISING, ":CURR:PROT:STAT?", "0"), "protection of channel 2 did not switch on"),
        (changed(RISING, ":INST:NSEL?", "1"), "selected channel"),
    ],
)
def test_a_setting_that_is_refused_or_reads_back_wrong_stops_the_rest(script, keysight, steps, problem):
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        keysight.configure(2, 7.2, 1.0, 8.8)


@pytest.mark.parametrize(
    "arguments", [(4, 7.2, 1, 8.8), ("2);OUTP 1", 7.2, 1, 8.8), (2, 9, 1, 8.8), (2, float("nan"), 1, 8.8), (2, 7, 0, 8)]
)
def test_impossible_settings_send_nothing(script, keysight, arguments):
    with script.expect(), pytest.raises(InstrumentError, match="channel"):
        keysight.configure(*arguments)


def test_switching_on_clears_an_old_trip(script, keysight):
    with script.expect(*select(2), *TRIPPED, *one_by_one("OUTP:PROT:CLE (@2)"), *ON, *UNTRIPPED):
        keysight.switch(2, True)


def test_a_trip_at_switch_on_is_an_error(script, keysight):
    with script.expect(*select(2), *UNTRIPPED, *ON, *TRIPPED), pytest.raises(InstrumentError, match="tripped as it"):
        keysight.switch(2, True)


@pytest.mark.parametrize(("trips", "tripped"), [(UNTRIPPED, False), (TRIPPED, True)])
def test_a_tripped_output_is_not_on(script, keysight, trips, tripped):
    steps = [("OUTP? (@2)", "1"), ("VOLT? (@2)", "+7.2E+00"), ("MEAS:VOLT? (@2)", "+7.19980000E+00")]
    with script.expect(*select(2), *steps, *trips, *select(2), ("MEAS:CURR? (@2)", "+4.12E-02")):
        assert keysight.read(2) == OutputState(not tripped, 7.2, 7.1998, tripped)
        assert keysight.current_a(2) == 0.0412


def test_one_output_that_stays_on_does_not_keep_the_others_on(script, keysight):
    with (
        script.expect(*off(1, "1"), *off(2)),
        pytest.raises(InstrumentError, match=r"^channel 1 may still be on[^;]*$"),
    ):
        keysight.make_safe([1, 2])


def test_outputs_go_off_over_a_new_link(script, keysight):
    with script.expect(*changed(off(1), "*OPC?", TimeoutError()), *OPEN, *off(1), *off(2)):
        keysight.make_safe([1, 2])


def test_a_supply_that_is_gone_is_reported_for_each_channel(script, keysight):
    gone = ("*IDN?", TimeoutError())
    steps = [*changed(off(1), ":INST:NSEL?", ConnectionResetError()), gone, gone]
    with script.expect(*steps), pytest.raises(LinkError, match=r"channel 1 may still.*channel 2 may still"):
        keysight.make_safe([1, 2])


def test_hmp_waits_for_each_setting_and_leaves_the_master_switch_alone(script):
    supply = script.open(RsHmp, ("*IDN?", "HAMEG,HMP4040,1,HW50020001/SW2.50"), (":SYST:ERR?", '0, "No error"'))
    untripped = [("VOLT:PROT:TRIP?", "0"), ("FUSE:TRIP?", "0")]
    with script.expect(
        *[*select(4), *setting("CURR 3", "CURR?", "3.0000"), ("VOLT?", "0.000")],
        *[*setting("VOLT:PROT:LEV 8.8", "VOLT:PROT:LEV?", "8.80"), *setting("VOLT 7.2", "VOLT?", "7.200")],
        *setting("FUSE ON", "FUSE?", "1"),
        *[*select(4), ("VOLT:PROT:TRIP?", "1"), "VOLT:PROT:CLE", DONE, NO_ERROR],
        *[*setting("OUTP ON", "OUTP?", "1"), *untripped],
        *[*select(4), ("OUTP?", "1"), ("VOLT?", "7.200"), ("MEAS:VOLT?", "7.199"), *untripped],
        *[*select(4), ("MEAS:CURR?", "0.0412"), *select(4), *setting("OUTP OFF", "OUTP?", "0")],
    ):
        supply.configure(4, 7.2, 3.0, 8.8)
        supply.switch(4, True)
        assert (supply.read(4), supply.current_a(4)) == (OutputState(True, 7.2, 7.199, False), 0.0412)
        supply.make_safe([4])


def test_dp800_trips_before_it_regulates_and_answers_in_words(script):
    supply = script.open(RigolDp800, ("*IDN?", "RIGOL TECHNOLOGIES,DP832,1,00.01.14"), NO_ERROR)
    untripped = [(":OUTP:OVP:QUES? CH1", "NO"), (":OUTP:OCP:QUES? CH1", "0")]
    tripped = [(":OUTP:OVP:QUES? CH1", "NO"), (":OUTP:OCP:QUES? CH1", "YES")]
    with script.expect(
        *[*select(1), *setting(":SOUR:CURR 2.625", ":SOUR:CURR?", "2.625")],
        *[*setting(":OUTP:OCP:VAL CH1,2.5", ":OUTP:OCP:VAL? CH1", "2.5000"), (":SOUR:VOLT?", "0.000")],
        *setting(":OUTP:OVP:VAL CH1,8.8", ":OUTP:OVP:VAL? CH1", "8.800"),
        *setting(":SOUR:VOLT 7.2", ":SOUR:VOLT?", "7.200"),
        *[*setting(":OUTP:OVP CH1,ON", ":OUTP:OVP? CH1", "ON"), *setting(":OUTP:OCP CH1,ON", ":OUTP:OCP? CH1", "ON")],
        *[*select(1), (":OUTP? CH1", "OFF"), (":SOUR:VOLT?", "7.200"), (":MEAS:VOLT?", "0.000"), *tripped],
        *[*select(1), *tripped, *one_by_one(":OUTP:OVP:CLEAR CH1", ":OUTP:OCP:CLEAR CH1")],
        *[*setting(":OUTP CH1,ON", ":OUTP? CH1", "ON"), *untripped],
    ):
        supply.configure(1, 7.2, 2.5, 8.8)
        assert supply.read(1) == OutputState(False, 7.2, 0.0, True)
        supply.switch(1, True)
    assert script.sent_at_s[-1] - script.sent_at_s[-2] == pytest.approx(0.1)


def test_a_channel_tells_its_rating(script, keysight):
    with script.expect(*select(2), ("VOLT? MAX", "+2.575E+01"), ("CURR? MAX", "+1.03E+00")):
        assert keysight.rating(2) == Rating(25.75, 1.03)


def test_a_dp811_has_no_channel_to_select_and_its_rating_leaves_room_for_the_trip(script):
    supply = script.open(RigolDp800, ("*IDN?", "RIGOL TECHNOLOGIES,DP811A,1,00.01.14"), NO_ERROR)
    rating = [(":SOUR:VOLT? MAX", "21.000"), (":SOUR:CURR? MAX", "10.500")]
    with script.expect(*setting(":OUTP CH1,OFF", ":OUTP? CH1", "OFF"), *rating):
        supply.make_safe([1])
        assert supply.rating(1) == Rating(21, pytest.approx(10))


@pytest.mark.parametrize(
    ("kind", "idn"),
    [(RigolDp800, "RIGOL TECHNOLOGIES,DP831A,1,1"), (KeysightE36300, "Keysight Technologies,E36311A,1,1")],
)
def test_a_negative_output_is_never_set(script, kind, idn):
    supply = script.open(kind, ("*IDN?", idn), NO_ERROR)
    with script.expect():
        assert supply.rating(3).voltage_v == 0
        with pytest.raises(InstrumentError, match=r"channel 3 of the .* is negative"):
            supply.configure(3, 5, 0.5, 5.5)
