import pytest

from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.roles import Identity
from instruments.switches.mini_circuits_rc import MiniCircuitsRc
from instruments.switches.scpi_route import ScpiRoute
from instruments.transcript import Raw, Transcript
from tests.instruments.steps import DONE, NO_ERROR, one_by_one

KEYSIGHT = [("*IDN?", "Agilent Technologies,34980A,MY1,2.43-2.42-1.19"), NO_ERROR]
NOT_VIRTUAL = (":CONF:VIRT?", "0")
OSP = [("*IDN?", "Rohde&Schwarz,OSP320,100001,2.10.17"), NO_ERROR]
VERIFY = one_by_one(":ROUT:CHAN:VER ON,(@3201,3202)")


def rc(command, reply):
    """A Mini-Circuits reply ends in LF and then CR."""
    return command, Raw(f"{reply}\n\r".encode())


@pytest.fixture
def telnet():
    return Transcript(ending="\r\n", greeting=b"\r\n")


def open_rc(telnet, model="RC-2SP6T-A12", **options):
    steps = rc("MN?", f"MN={model}"), rc("SN?", "SN=11912120002"), rc("FIRMWARE?", "E3")
    return telnet.open(MiniCircuitsRc, *steps, options=options)


@pytest.mark.parametrize(("model", "ports"), [("RC-2SP6T-A12", 6), ("RC-1SP4T-A18", 4)])
def test_mini_circuits_moves_waits_and_reads_back(telnet, model, ports):
    switch = open_rc(telnet, model)
    assert (switch.identity, switch.ports) == (Identity("Mini-Circuits", model, "11912120002", "E3"), ports)
    for port, state in ((3, 3), (None, 0)):
        with telnet.expect(rc(f"SP{ports}TA:STATE:{state}", 1), rc(f"SP{ports}TA:STATE?", state)):
            switch.select(port)
        assert telnet.sent_at_s[-1] - telnet.sent_at_s[-2] == 0.25
    for port in (0, ports + 1):
        with telnet.expect(), pytest.raises(InstrumentError, match=f"ports 1 to {ports}, not {port}"):
            switch.select(port)


def test_mini_circuits_moves_two_switches_together(telnet):
    switch = open_rc(telnet, switches="a, B")
    moves = rc("SP6TA:STATE:2", 1), rc("SP6TB:STATE:2", 1), rc("SP6TA:STATE?", 2)
    with telnet.expect(*moves, rc("SP6TB:STATE?", 2)):
        switch.select(2)
    with telnet.expect(*moves, rc("SP6TB:STATE?", 0)), pytest.raises(InstrumentError, match="B is on no port"):
        switch.select(2)


@pytest.mark.parametrize(
    ("steps", "kind", "message"),
    [
        ([rc("SP6TA:STATE:2", 0)], InstrumentError, "refused"),
        ([rc("SP6TA:STATE:2", 2)], InstrumentError, "24 V"),
        ([rc("SP6TA:STATE:2", "SN=1")], LinkError, "makes no sense"),
        ([rc("SP6TA:STATE:2", 1), rc("SP6TA:STATE?", 1)], InstrumentError, "set to port 2 but reads back as port 1"),
        ([rc("SP6TA:STATE:2", 1), rc("SP6TA:STATE?", 7)], LinkError, "makes no sense"),
    ],
)
def test_a_mini_circuits_move_that_is_not_confirmed_raises(telnet, steps, kind, message):
    switch = open_rc(telnet)
    with telnet.expect(*steps), pytest.raises(kind, match=message):
        switch.select(2)


def test_mini_circuits_refuses_a_model_without_the_switches(telnet):
    with pytest.raises(IdentityError, match="RC-2SPDT-A18"):
        telnet.open(MiniCircuitsRc, rc("MN?", "MN=RC-2SPDT-A18"))
    with pytest.raises(InstrumentError, match="has no switch B"):
        telnet.open(MiniCircuitsRc, rc("MN?", "MN=RC-1SP6T-A12"), options={"switches": "A, B"})


def open_keysight(script, **options):
    return script.open(ScpiRoute, *KEYSIGHT, options={"channels": "(@3201), (@3202)"} | options)


def states(first, second):
    return (":ROUT:CLOS? (@3201)", first), (":ROUT:CLOS? (@3202)", second)


def test_keysight_reads_the_indicators_and_asks_for_that_again_on_a_new_link(script):
    switch = open_keysight(script)
    assert switch.ports == 2
    with script.expect(*VERIFY, *one_by_one(":ROUT:CLOS (@3202)"), *states("0", "1")):
        switch.select(2)
    with script.expect(*one_by_one(":ROUT:OPEN (@3201,3202)"), *states("0", "0")):
        switch.select(None)
    with script.expect(*KEYSIGHT, *VERIFY, *states("1", "0")):
        switch.reconnect()
        assert switch.selected() == 1


def test_keysight_can_break_before_it_makes_and_do_without_indicators(script):
    switch = open_keysight(script, open_first="yes", indicators="no")
    with script.expect(*one_by_one(":ROUT:OPEN (@3202)", ":ROUT:CLOS (@3201)"), *states("1", "0")):
        switch.select(1)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([*VERIFY[:2], (":SYST:ERR?", '-221,"Settings conflict"'), NO_ERROR], "indicators: no"),
        ([*VERIFY, ":ROUT:CLOS (@3202)", DONE, (":SYST:ERR?", '+1,"Not verified"'), NO_ERROR], "Not verified"),
        ([*VERIFY, *one_by_one(":ROUT:CLOS (@3202)"), *states("1", "0")], "reads back as port 1"),
        ([*VERIFY, *one_by_one(":ROUT:CLOS (@3202)"), *states("1", "1")], "ports 1 and 2 are connected at once"),
        ([*VERIFY, *one_by_one(":ROUT:CLOS (@3202)"), (":ROUT:CLOS? (@3201)", "0,1")], "makes no sense"),
    ],
)
def test_a_keysight_move_that_is_not_confirmed_raises(script, steps, message):
    switch = open_keysight(script)
    with script.expect(*steps), pytest.raises(InstrumentError, match=message):
        switch.select(2)


def test_half_a_port_is_not_taken_for_none(script):
    frame = ("*IDN?", "HEWLETT-PACKARD,34970A,0,13-2-2")
    switch = script.open(ScpiRoute, frame, NO_ERROR, options={"channels": "(@111,121) (@112,122)"})
    steps = (":ROUT:CLOS? (@111,121)", "1,0"), (":ROUT:CLOS? (@112,122)", "0,0")
    with script.expect(*steps), pytest.raises(InstrumentError, match="only a part of a port"):
        switch.selected()


def test_an_osp_sets_several_relays_for_a_port(script):
    options = {"channels": "(@F01M02(0101, 0102)); (@f01m02(0201,0202))", "no_port": "(@F01M02(0001))"}
    switch = script.open(ScpiRoute, *OSP, NOT_VIRTUAL, options=options)
    first, second = "(@F01M02(0101),F01M02(0102))", "(@F01M02(0201),F01M02(0202))"
    ask_first, ask_second = f":ROUT:CLOS? {first}", f":ROUT:CLOS? {second}"
    with script.expect(*one_by_one(f":ROUT:CLOS {second}"), NOT_VIRTUAL, (ask_first, "0,0"), (ask_second, "1,1")):
        switch.select(2)
    read_back = NOT_VIRTUAL, (ask_first, "0,0"), (ask_second, "0,1"), (":ROUT:CLOS? (@F01M02(0001))", "1")
    with script.expect(*one_by_one(":ROUT:CLOS (@F01M02(0001))"), *read_back):
        switch.select(None)


def test_an_osp_in_virtual_mode_is_refused_whenever_it_is_met(script):
    options, virtual = {"channels": "(@F01M02(0101))"}, (":CONF:VIRT?", "1")
    with pytest.raises(InstrumentError, match="virtual mode"):
        script.open(ScpiRoute, *OSP, virtual, options=options)
    switch = script.open(ScpiRoute, *OSP, NOT_VIRTUAL, options=options)
    with script.expect(virtual), pytest.raises(InstrumentError, match="virtual mode"):
        switch.selected()
    with script.expect(), pytest.raises(InstrumentError, match="no_port"):
        switch.select(None)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (MiniCircuitsRc, {"switches": "A, A"}),
        (MiniCircuitsRc, {"switches": "AB"}),
        (ScpiRoute, {}),
        (ScpiRoute, {"channels": "(@3201:3206)"}),
        (ScpiRoute, {"channels": "(@3201), (@3201)"}),
        (ScpiRoute, {"channels": "(@3201);*RST"}),
        (ScpiRoute, {"channels": "(@3201)", "no_port": "(@3207), (@3208)"}),
    ],
)
def test_a_faulty_option_is_refused_before_anything_is_sent(script, kind, options):
    with pytest.raises(InstrumentError, match="the option"):
        script.open(kind, options=options)
