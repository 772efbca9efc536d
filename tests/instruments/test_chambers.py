import numpy as np
import pytest

from instruments.chambers.espec_p300 import EspecP300
from instruments.chambers.watlow_f4t import WatlowF4t
from instruments.chambers.weiss_simserv import WeissSimServ
from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.roles import ChamberState, Identity
from tests.instruments.steps import changed

ESPEC_OPEN = [("TYPE?", "T,P-310,160.0\r"), ("ROM?", "P3ARCCN 30.00STD\r")]


def espec_read(setpoint="-20.0", monitor="22.6,,CONSTANT,0"):
    return [("TEMP?", f"22.8,{setpoint},105.0,-45.0"), ("MON?", monitor)]


def accepted(command):
    return command, f"OK:{command}"


@pytest.fixture
def espec(script):
    script.ending = "\r\n"
    return script.open(EspecP300, *ESPEC_OPEN)


def test_espec_is_started_read_back_and_paced(script, espec):
    start = [("MODE?", "STANDBY"), accepted("MODE,CONSTANT"), ("MODE?", "CONSTANT")]
    with script.expect(accepted("TEMP, S-20.0"), *start, *espec_read()):
        espec.set_temperature(-20)
    assert espec.identity == Identity("Espec", "P-310", "", "P3ARCCN 30.00STD")
    assert all(np.diff(script.sent_at_s) >= [0.2, 0.2, 0.5, 0.2, 0.5, 0.2, 0.2])


@pytest.mark.parametrize(
    ("steps", "running", "alarms"),
    [
        (espec_read(), True, ()),
        (espec_read(monitor="22.6,STANDBY,0"), False, ()),
        ([*espec_read(monitor="22.6,45,OFF,2"), ("ALARM?", "2,1,7")], False, ("alarm 1", "alarm 7")),
    ],
)
def test_espec_state(script, espec, steps, running, alarms):
    with script.expect(*steps):
        assert espec.read() == ChamberState(22.8, -20.0, running, alarms)


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([("TEMP, S-20.0", "NA:DATA OUT OF RANGE")], "refused 'TEMP, S-20.0' with NA:DATA OUT OF RANGE"),
        ([("TEMP, S-20.0", "NA:PROTECT ON")], "Allow remote changes"),
        ([("TEMP, S-20.0", "OK:MODE,CONSTANT")], "makes no sense"),
        ([accepted("TEMP, S-20.0"), ("MODE?", "CONSTANT"), *espec_read("23.0") * 4], "-20 but reads back as 23"),
        ([accepted("TEMP, S-20.0"), ("MODE?", "RUN"), accepted("MODE,CONSTANT"), ("MODE?", "RUN")], "stored program"),
        (
            [
                *[accepted("TEMP, S-20.0"), ("MODE?", "OFF"), accepted("MODE,CONSTANT"), ("MODE?", "OFF")],
                *[*espec_read(monitor="22.6,,OFF,1"), ("ALARM?", "1,7")] * 4,
            ],
            "does not run; alarm 7",
        ),
    ],
)
def test_espec_refusals(script, espec, steps, problem):
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        espec.set_temperature(-20)


def test_espec_limits_are_read_back(script, espec):
    limits = [("TEMP?", "22.8,23.0,105.0,-45.0"), accepted("TEMP, H75.0"), accepted("TEMP, L-35.0")]
    with script.expect(*limits, ("TEMP?", "22.8,23.0,75.0,-35.0"), *limits, ("TEMP?", "22.8,23.0,75.0,-45.0")):
        assert espec.protect(-35, 75)
        with pytest.raises(InstrumentError, match="lower limit"):
            espec.protect(-35, 75)


def test_an_espec_limit_beyond_its_range_goes_as_far_as_it_can(script, espec):
    refused = [(f"TEMP, L{limit_c}", "NA:DATA OUT OF RANGE") for limit_c in ("-50.0", "-45.0")]
    before, after = (("TEMP?", f"22.8,23.0,80.0,{limit_c}") for limit_c in ("-10.0", "-40.0"))
    with script.expect(before, accepted("TEMP, H80.0"), *refused, accepted("TEMP, L-40.0"), after, after):
        assert espec.protect(-50, 80)
        assert espec.limits_c() == (-40, 80)
    with script.expect(after, accepted("TEMP, H80.0"), *refused, after):
        assert espec.protect(-50, 80)


def test_espec_humidity_control_is_switched_off_after_the_temperature_is_set(script):
    script.ending = "\r\n"
    espec = script.open(EspecP300, ("TYPE?", "T,T,P-310,160.0"), ESPEC_OPEN[1])
    running = [accepted("TEMP, S-20.0"), ("MODE?", "CONSTANT")]
    dried = [*running, accepted("HUMI,SOFF"), ("CONSTANT SET?,HUMI", "85,OFF")]
    with (
        script.expect(*changed(dried, "CONSTANT SET?,HUMI", "85,ON")),
        pytest.raises(InstrumentError, match="humidity"),
    ):
        espec.set_temperature(-20)
    with script.expect(*dried, *espec_read(), *running, *espec_read()):
        espec.set_temperature(-20)
        espec.set_temperature(-20)


def test_a_chamber_is_made_safe_over_a_new_link(script, espec):
    with script.expect(("TEMP?", ConnectionResetError())), pytest.raises(LinkError):
        espec.read()
    with script.expect(*ESPEC_OPEN, accepted("TEMP, S23.0"), ("MODE?", "CONSTANT"), *espec_read("23.0")):
        espec.make_safe(23)


@pytest.mark.parametrize(
    ("kind", "ending", "step"), [(EspecP300, "\r\n", ("TYPE?", "ERROR 3")), (WeissSimServ, "\r", ("99997¶1¶1", "-5"))]
)
def test_another_instrument_is_not_taken_for_the_chamber(script, kind, ending, step):
    script.ending = ending
    with pytest.raises(IdentityError, match=step[1]):
        script.open(kind, step)


def weiss_read(state, setpoint="-20.0"):
    return [("10012¶1", f"1¶{state}"), ("11004¶1¶1", "1¶22.7\r"), ("11002¶1¶1", f"1¶{setpoint}")]


def weiss_open(unit="°C"):
    return [("99997¶1¶1", "1¶LabEvent T/110"), ("99997¶1¶3", "1¶58566"), ("11023¶1¶1", f"1¶{unit}")]


@pytest.fixture
def weiss(script):
    script.ending = "\r"
    return script.open(WeissSimServ, *weiss_open())


@pytest.mark.parametrize("unit", ["°F", "K", "%rH", ""])
def test_a_weiss_whose_first_variable_is_not_in_celsius_is_refused(script, unit):
    script.ending = "\r"
    with pytest.raises(InstrumentError, match="not in °C; change the unit on its panel"):
        script.open(WeissSimServ, *weiss_open(unit))


WEISS_SET = [("11068¶1¶1¶0", "1"), ("11072¶1¶1¶0", "1"), ("11001¶1¶1¶-20.0", "1")]


def test_weiss_stops_a_program_and_runs_without_a_ramp(script, weiss):
    steps = [("19210¶1", "1¶1"), ("19015¶1", "1"), *WEISS_SET, ("10012¶1", "1¶1"), ("14001¶1¶1¶1", "1")]
    with script.expect(*steps, *weiss_read(3), *weiss_read(7)):
        weiss.set_temperature(-20)
        assert weiss.protect(-35, 75) is False
    assert weiss.identity == Identity("Weiss", "LabEvent T/110", "58566", "")


def test_weiss_tells_its_limits_and_whether_it_has_humidity(script, weiss):
    limits = [("11007¶1¶1", "1¶-45"), ("11014¶1¶1", "1¶-30"), ("11009¶1¶1", "1¶180"), ("11015¶1¶1", "1¶190")]
    with script.expect(*limits, ("11018¶1", "1¶1"), ("11018¶1", "1¶2")):
        assert (weiss.limits_c(), weiss.runs_dry(), weiss.runs_dry()) == ((-30, 180), True, False)


def test_weiss_humidity_control_is_switched_off_on_the_channel_given(script):
    script.ending = "\r"
    weiss = script.open(WeissSimServ, *weiss_open(), options={"humidity_channel": "2"})
    steps = [("19210¶1", "1¶0"), *WEISS_SET, ("10012¶1", "1¶3"), ("14003¶1¶2", "1¶1"), ("14001¶1¶2¶0", "1")]
    with script.expect(*steps, ("14003¶1¶2", "1¶0"), *weiss_read(3)):
        weiss.set_temperature(-20)
        assert weiss.runs_dry()
    with script.expect(*steps, ("14003¶1¶2", "1¶1")), pytest.raises(InstrumentError, match="humidity"):
        weiss.set_temperature(-20)


def test_weiss_reports_active_alarms_only(script, weiss):
    messages = [("17002¶1", "1¶3"), ("17009¶1¶1", "1¶0"), ("17009¶1¶2", "1¶1"), ("17005¶1¶2", "1¶2")]
    messages += [("17009¶1¶3", "1¶1"), ("17005¶1¶3", "1¶1"), ("17007¶1¶3", "1¶Übertemperatur")]
    with script.expect(*weiss_read(9), *messages):
        assert weiss.read() == ChamberState(22.7, -20.0, False, ("Übertemperatur",))


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([("19210¶1", "read failed")], "read failed"),
        ([("19210¶1", "1¶0"), ("11068¶1¶1¶0", "-6")], "wrong parameters.*external control"),
        ([("19210¶1", "1¶0"), *WEISS_SET, ("10012¶1", "1¶3"), *weiss_read(3, "23.0") * 4], "reads back as 23"),
    ],
)
def test_weiss_refusals(script, weiss, steps, problem):
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        weiss.set_temperature(-20)


def watlow_open(firmware, unit):
    identity = ("*IDN?", f'"Watlow Electric","F4T1L2EAA2E1017",1234,"{firmware}"')
    return [identity, (":UNIT:TEMPERATURE?", unit)] if unit else [identity]


def watlow_read(measured, setpoint):
    loop = ":SOURCE:CLOOP1"
    return [(f"{loop}:ERROR?", "NONE"), (f"{loop}:PVALUE?", measured), (f"{loop}:SPOINT?", setpoint)]


WATLOW_NO_RAMP = [":SOURCE:CLOOP1:RACTION OFF", (":SOURCE:CLOOP1:SPOINT?", "23.0")]


@pytest.mark.parametrize(
    ("firmware", "unit", "setpoint", "measured"),
    [("4.08", "C", "-20.00", "25.0"), ("04:05:0007", "F", "-4.00", "77.0"), ("03:06:0011", None, "-4.00", "77.0")],
)
def test_watlow_speaks_the_controllers_unit(script, firmware, unit, setpoint, measured):
    chamber = script.open(WatlowF4t, *watlow_open(firmware, unit), options={"run_output": "3"})
    running = (":OUTPUT3:STATE?", "ON")
    start = [f":SOURCE:CLOOP1:SPOINT {setpoint}", (":OUTPUT3:STATE?", "OFF"), ":OUTPUT3:STATE ON"]
    lagging, settled = [*watlow_read(measured, "23.0"), running], [*watlow_read(measured, setpoint), running]
    with script.expect(*WATLOW_NO_RAMP, *start, *lagging, *settled, *settled):
        chamber.set_temperature(-20)
        assert chamber.read() == ChamberState(25.0, -20.0, True, None)
    assert chamber.identity == Identity("Watlow Electric", "F4T1L2EAA2E1017", "1234", firmware)


def test_watlow_is_asked_for_its_unit_at_each_connection(script):
    chamber = script.open(WatlowF4t, *watlow_open("4.08", "C"), options={"run_output": "none"})
    with script.expect(*watlow_open("4.08", "F"), *watlow_read("-4.0", "-4.0")):
        chamber.reconnect()
        assert chamber.read() == ChamberState(-20.0, -20.0, True, None)


def test_watlow_humidity_control_is_unknown_unless_its_output_is_given(script):
    assert not script.open(WatlowF4t, *watlow_open("4.08", "C")).runs_dry()
    chamber = script.open(WatlowF4t, *watlow_open("4.08", "C"), options={"run_output": "none", "humidity_output": "2"})
    off = [(":OUTPUT2:STATE?", "ON"), ":OUTPUT2:STATE OFF", (":OUTPUT2:STATE?", "ON"), (":OUTPUT2:STATE?", "OFF")]
    with script.expect(*WATLOW_NO_RAMP, ":SOURCE:CLOOP1:SPOINT 55.00", *off, *watlow_read("23.0", "55.0")):
        chamber.set_temperature(55)
        assert chamber.runs_dry()


def test_a_failed_watlow_sensor_gives_no_reading(script):
    chamber = script.open(WatlowF4t, *watlow_open("4.08", "C"))
    with script.expect((":SOURCE:CLOOP1:ERROR?", "ERROR")), pytest.raises(InstrumentError, match="sensor"):
        chamber.read()
