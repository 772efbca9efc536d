"""The SCPI grammar, and lines that no instrument could make sense of."""

import random
import re

import pytest

from bench.simulator.emulators.rack import DEVICES, MODELS
from bench.simulator.emulators.scpi import ScpiDevice
from tests.simulator.batch_support import batch_room
from tests.simulator.rack_support import SignalRoom, Tone, make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]


@pytest.fixture
def fsw(emulate_ideal):
    return emulate_ideal(SignalRoom(), "rs-fsw").client()


@pytest.mark.parametrize(
    "line",
    [
        "FREQ:CENT 121500000",
        ":SENSe:FREQuency:CENTer 121.5MHz",
        "sens:frequency:cent\t.1215 ghz\r",
        "FREQ:SPAN 0;CENT +1.215E8",
        "FREQ:SPAN 0;*CLS;CENT 121500 KHZ",
        "BAND 1e3; :FREQ:CENT 121.5e6;",
    ],
)
def test_spellings_of_one_command(fsw, line):
    fsw.apply(line)
    assert fsw.number("FREQ:CENT?") == 121.5e6


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("FREQU:CENT 1e6", -113),
        ("FREQ:CENT1e6", -113),
        ("BAND:VID 1e3;FREQ:CENT 1e6", -113),
        ("NOSUCH?", -113),
        ("NOSUCH;:FREQ:CENT 1e6", -113),
        ("FREQ:CENT", -109),
        ("FREQ:CENT 1e6,2e6", -108),
        ("FREQ:CENT high", -104),
        ("FREQ:CENT nan", -104),
        ("FREQ:CENT 1 V", -131),
        ("FREQ:CENT 1e999", -222),
        ("FREQ:CENT -1", -222),
        ("DET LOUD", -224),
    ],
)
def test_a_refused_command_changes_nothing_and_queues_one_error(fsw, line, code):
    before = fsw.ask("FREQ:CENT?")
    assert fsw.error_after(line) == code
    assert fsw.ask("FREQ:CENT?;:SYST:ERR?") == f'{before};0,"No error"'


def test_milli_and_the_bounds(fsw):
    assert fsw.ask("SWE:TIME 20 ms;TIME?;POIN MIN;POIN?") == "0.02;101"


def test_separators_inside_quotes_are_text(fsw):
    assert fsw.ask("INST:CRE IQ,'a;b,c';:INST:LIST?").endswith("'IQ','a;b,c'")


def test_keysight_clips_a_value_that_is_out_of_range(emulate_ideal):
    client = emulate_ideal(SignalRoom(), "keysight-x-series").client()
    assert client.ask(":SWE:POIN 50000;POIN?;:SYST:ERR?;ERR?") == '+40001;-222,"Data out of range";+0,"No error"'


def test_status_registers(fsw):
    assert fsw.ask("*ESR?;*ESR?;*STB?") == "128;0;0"
    fsw.send("*ESE 32", "NOSUCH", "FREQ:CENT -1")
    assert fsw.ask("*STB?;*ESR?;:SYST:ERR?") == '36;48;-113,"Undefined header;NOSUCH"'
    assert fsw.ask("*CLS;*STB?") == "0"


def test_the_error_queue_overflows(fsw):
    fsw.send(*["NOSUCH"] * 40)
    assert [fsw.error_after() for _ in range(31)] == [-113] * 29 + [-350, 0]


def test_a_command_may_arrive_in_pieces(fsw):
    fsw.socket.sendall(b"*OPC?\n*ID")
    assert fsw.read() == "1"
    assert fsw.ask("N?").startswith("Rohde&Schwarz")


def test_a_line_without_end_closes_the_link(fsw):
    with pytest.raises(ConnectionError):
        fsw.ask("A" * 300_000)


SCPI_MODELS = {
    model: kinds[0]
    for models in DEVICES.values()
    for model, kinds in models.items()
    if issubclass(kinds[0], ScpiDevice)
}
VALUES = (
    "0",
    "1",
    "2",
    "-1",
    "1e-3",
    "1e999",
    "MIN",
    "ON",
    "AUTO",
    "CH2",
    "CHAN3",
    "TRACE1",
    "IQ",
    "'",
    "''",
    "(@)",
    "(@3:1)",
    "é",
)


def headers_of(kind):
    """Every header of a model, with a 1 for each numeric suffix."""
    for base in kind.__mro__:
        declared = [header for member in vars(base).values() for header in getattr(member, "headers", ())]
        declared += [setting.header + end for setting in vars(base).get("SETTINGS", ()) for end in ("", "?")]
        yield from (re.sub(r"\|\w+|[][]", "", header).replace("#", "1") for header in declared)


@pytest.mark.parametrize("model", SCPI_MODELS)
def test_any_header_with_any_values_leaves_it_answering(emulate_ideal, model):
    # A sweep of the longest time, which chance may ask for, would take minutes to draw from the virtual beacon.
    room = SignalRoom([Tone(121.5e6, -10)]) if model in MODELS["analyzer"] else make_world(active=True)
    station = emulate_ideal(batch_room() if model in MODELS["switch"] else room, model)
    client, rng = station.client(), random.Random(1)
    identity = client.ask("*IDN?")
    headers = [header for header in headers_of(SCPI_MODELS[model]) if header != "*IDN?"]
    for header in rng.sample(headers * 3, 3 * len(headers)):
        client.send(f"{header} {','.join(rng.choices(VALUES, k=rng.choice((0, 0, 1, 1, 1, 2))))}", "*IDN?")
        while not client.read().endswith(identity):
            pass
    assert client.ask("*IDN?") == identity
