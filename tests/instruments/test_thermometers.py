import pytest

from instruments.errors import InstrumentError, LinkError
from instruments.thermometers.keithley_daq6510 import KeithleyDaq6510
from instruments.thermometers.keysight_daq import KeysightDaq
from tests.instruments.steps import NO_ERROR, one_by_one

KEYSIGHT_TYPE_T = one_by_one(
    ":CONF:TEMP TC,T,(@203)",
    ":TEMP:TRAN:TC:RJUN:TYPE INT,(@203)",
    ":TEMP:TRAN:TC:CHEC ON,(@203)",
    ":UNIT:TEMP C,(@203)",
)
EMPTY = (":SYST:ERR?", '0,"No error;0;0 0"')
REAR = (":ROUT:TERM?", "REAR")


@pytest.fixture(params=["HEWLETT-PACKARD,34970A,0,13-2-2", "Keysight Technologies,DAQ970A,MY1,A.02.04-00.16"])
def keysight(script, request):
    return script.open(KeysightDaq, ("*IDN?", request.param), NO_ERROR)


@pytest.fixture
def keithley(script):
    return script.open(KeithleyDaq6510, ("*IDN?", "KEITHLEY INSTRUMENTS,MODEL DAQ6510,04400001,1.7.12b"), EMPTY)


def test_keysight_sets_the_channel_up_for_each_reading(script, keysight):
    for _ in range(2):
        with script.expect(*KEYSIGHT_TYPE_T, (":READ?", "-1.98120000E+01")):
            assert keysight.temperature_c(203, "T") == -19.812
    resistor = one_by_one(":CONF:TEMP FRTD,85,(@101)", ":TEMP:TRAN:FRTD:RES 100,(@101)", ":UNIT:TEMP C,(@101)")
    with script.expect(*resistor, (":READ?", "+5.50000000E+01")):
        assert keysight.temperature_c(101, "PT100") == 55


@pytest.mark.parametrize(
    ("reply", "error", "words"),
    [
        ("+9.90000000E+37", InstrumentError, "channel 203 is open"),
        ("-9.90000000E+37", InstrumentError, "channel 203 is open"),
        ("+1.10000000E+03", InstrumentError, "reads 1100 °C"),
        ("+2.3E+01,+2.4E+01", LinkError, "makes no sense"),
    ],
)
def test_what_is_no_temperature_is_refused(script, keysight, reply, error, words):
    with script.expect(*KEYSIGHT_TYPE_T, (":READ?", reply)), pytest.raises(error, match=words):
        keysight.temperature_c(203, "T")


@pytest.mark.parametrize(
    ("sensor", "settings"),
    [
        ("K", [":TEMP:TRAN TC,(@101)", ":TEMP:TC:TYPE K,(@101)", ":TEMP:TC:RJUN:RSEL INT,(@101)"]),
        ("PT100", [":TEMP:TRAN FRTD,(@101)", ":TEMP:RTD:FOUR PT100,(@101)"]),
    ],
)
def test_keithley_closes_the_channel_that_it_has_set_up(script, keithley, sensor, settings):
    commands = [':FUNC "TEMP",(@101)', *settings, ":TEMP:ODET ON,(@101)", ":TEMP:UNIT CELS,(@101)", ":ROUT:CLOS (@101)"]
    with script.expect(REAR, *one_by_one(*commands, check=[EMPTY]), (":READ?", "-2.004100E+01")):
        assert keithley.temperature_c(101, sensor) == -20.041


def test_keithley_does_not_take_its_front_terminals_for_a_probe(script, keithley):
    with script.expect((":ROUT:TERM?", "FRON")), pytest.raises(InstrumentError, match="TERMINALS switch"):
        keithley.temperature_c(101, "K")


def test_text_in_place_of_a_sensor_reaches_no_instrument(script, keithley):
    with script.expect(), pytest.raises(InstrumentError, match="no sensor"):
        keithley.temperature_c(101, "K;*RST")
