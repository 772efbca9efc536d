import pytest
from lab_oven import LabOven

from instruments.errors import InstrumentError
from instruments.transcript import Transcript

IDENTITY = ("*IDN?", "Example,OVEN-1,7,1.0")


def test_the_set_point_is_read_back():
    script = Transcript()
    oven = script.open(LabOven, IDENTITY)
    with script.expect("SETP -20.0", "RUN 1", ("TEMP?", "22.5"), ("SETP?", "-20.0"), ("RUN?", "1")):
        oven.set_temperature(-20)


def test_an_open_sensor_is_no_reading():
    script = Transcript()
    oven = script.open(LabOven, IDENTITY)
    with script.expect(("TEMP?", "9.91E37")), pytest.raises(InstrumentError, match="no reading"):
        oven.read()
