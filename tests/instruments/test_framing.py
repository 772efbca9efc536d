"""Protocols other than one line for one line, on each kind of wire and in a transcript."""

import time
from contextlib import ExitStack, closing

import pytest

from instruments import wires
from instruments.driver import Driver
from instruments.errors import InstrumentError, LinkError
from instruments.transcript import Raw, Transcript
from instruments.transport import Framing, Link
from tests.instruments.loopback import RealTimer, block
from tests.instruments.test_transport import BRIEF_S, PATIENT_S, open_plain

BARE = Framing(ending="", reply_ending="", rest_s=0.08)
SHELL = Framing(ending="\r", echo=True, prompt="ch> ")
# Modbus RTU: read register 100 of unit 1. The value holds a line feed and a carriage return.
READ_REGISTER = bytes.fromhex("01 03 00 64 00 01 c5 d5")
REGISTER, REFUSAL = bytes.fromhex("01 03 02 0a 0d 7f 21"), bytes.fromhex("01 83 02 c0 f1")

on_a_network = pytest.mark.parametrize("link_to", ["socket", "plain"], indirect=True)


@pytest.fixture(params=["socket", "plain", "serial"])
def link_to(request):
    with ExitStack() as stack:

        def open_link(server, framing, timeout_s=PATIENT_S, log=None):
            address = f"ASRLsocket://127.0.0.1:{server.port}::INSTR" if request.param == "serial" else server.address
            opener = open_plain if request.param == "plain" else wires.open_wire
            link = Link(
                "supply",
                address,
                RealTimer(),
                timeout_s=timeout_s,
                opener=lambda address, backend, _: opener(address, backend, PATIENT_S),
                log=log,
            )
            link.framing = framing
            stack.enter_context(closing(link)).open()
            return link

        yield open_link


def is_modbus_reply(received):
    if len(received) < len(REFUSAL):
        return False
    refused = received[1] & 0x80
    return refused or len(received) == len(REFUSAL) + received[2]


def in_two_parts(first, second):
    def send(connection):
        connection.sendall(first)
        time.sleep(3 * BARE.quiet_s)
        connection.sendall(second)

    return send


@on_a_network
def test_a_greeting_is_dropped_at_each_opening(serve, link_to):
    server = serve({"A?": b"1\n"}, greeting=b"\xff\xfb\x01Welcome\r\nReady\r\n")
    link = link_to(server, Framing(greeting="Ready\r\n"))
    assert link.query("A?") == "1"
    link.open()
    assert link.query("A?") == "1"


def test_a_greeting_that_does_not_come_is_named(serve, link_to):
    with pytest.raises(LinkError, match="which should bring 'Ready', was not answered in full"):
        link_to(serve({}), Framing(greeting="Ready"), BRIEF_S)


@pytest.mark.parametrize("ending", ["\n\r", "\r"])
def test_replies_with_another_ending_stay_in_step(serve, link_to, ending):
    mark = ending.encode()
    replies = {"A?": in_two_parts(b"1" + mark[:-1], mark[-1:]), "B?": b"2" + mark, "C?": block(b"\n\r")[:-1] + mark}
    link = link_to(serve(replies), Framing(reply_ending=ending))
    assert (link.query("A?"), link.query_block("C?", 2).tobytes(), link.query("B?")) == ("1", b"\n\r", "2")


def test_an_echo_is_dropped_and_a_wrong_one_closes_the_link(serve, link_to):
    link = link_to(serve({"ON": b"ON\r\n", "A?": b"A?\r\n1\r\n", "B?": b"B?x\r\n2\r\n"}), Framing(echo=True))
    link.write("ON")
    assert link.query("A?") == "1"
    with pytest.raises(LinkError, match=r"'B\?' failed: it was echoed as b'B\?x'"):
        link.query("B?")


def test_a_shell_is_read_up_to_its_prompt(serve, link_to):
    replies = {b"play\r": b"play\r\nch> ", b"plya\r": b"plya\r\nplya?\r\nch> ", b"ls\r": b"ls\r\na\r\nb\r\nch> "}
    link = link_to(serve(replies), SHELL)
    link.write("play")
    with pytest.raises(InstrumentError, match=r"it answered 'plya' with 'plya\?'"):
        link.write("plya")
    assert link.query("ls") == "a\nb"


def test_a_prompt_that_does_not_come_closes_the_link(serve, link_to):
    link = link_to(serve({b"play\r": b"play\r\n"}), SHELL, BRIEF_S)
    with pytest.raises(LinkError, match="'play' was not answered in full"):
        link.write("play")


def test_a_reply_with_no_ending_is_neither_cut_short_nor_leaves_a_byte_behind(serve, link_to):
    replies = {b"OUT1": b"", b"VOUT1?": in_two_parts(b"05", b".00"), b"ISET1?": b"1.000K", b"*IDN?": b"KA3005P V2.0"}
    link = link_to(server := serve(replies), BARE)
    link.write("OUT1")
    assert [link.query(command, length=5) for command in ("ISET1?", "VOUT1?")] == ["1.000K", "05.00"]
    assert link.query("*IDN?") == "KA3005P V2.0"
    assert server.received == [b"OUT1", b"ISET1?", b"VOUT1?", b"*IDN?"]


def test_too_short_a_reply_with_no_ending_is_no_reading(serve, link_to):
    with pytest.raises(LinkError, match="not answered in full"):
        link_to(serve({b"VOUT1?": b"05"}), BARE, BRIEF_S).query("VOUT1?", length=5)


@pytest.mark.parametrize("reply", [REGISTER, REFUSAL], ids=["value", "refusal"])
def test_binary_frames_pass_unchanged_and_are_logged_in_hex(serve, link_to, reply):
    lines, server = [], serve({READ_REGISTER: in_two_parts(reply[:2], reply[2:])})
    link = link_to(server, Framing(), log=lambda _role, direction, text: lines.append(direction + text))
    assert [link.query_frame(READ_REGISTER, is_modbus_reply) for _ in range(2)] == [reply, reply]
    assert lines[:2] == [">01 03 00 64 00 01 c5 d5", f"<{reply.hex(' ')}"]


@pytest.mark.parametrize(
    ("reply", "timeout_s", "problem"),
    [(REGISTER + b"\x01", PATIENT_S, "goes on after its frame, with 01"), (REGISTER[:-1], BRIEF_S, "not answered")],
    ids=["long", "short"],
)
def test_a_frame_of_the_wrong_length_closes_the_link(serve, link_to, reply, timeout_s, problem):
    link = link_to(serve({READ_REGISTER: reply}), Framing(), timeout_s)
    with pytest.raises(LinkError, match=problem):
        link.query_frame(READ_REGISTER, is_modbus_reply)
    assert not link.is_open


def test_a_transcript_carries_a_greeting_bare_commands_and_frames():
    class BareSupply(Driver):
        role, driver_name = "supply", "bare"
        framing = Framing(ending="", reply_ending="", rest_s=0.08, greeting="Hello")

    script = Transcript(ending="", greeting=b"Hello")
    link = script.open(BareSupply, ("*IDN?", Raw(b"KA3005P"))).link
    with script.expect("OUT1", ("VOUT1?", Raw(b"05.00")), (Raw(READ_REGISTER), Raw(REGISTER))):
        link.write("OUT1")
        assert link.query("VOUT1?", length=5) == "05.00"
        assert link.query_frame(READ_REGISTER, is_modbus_reply) == REGISTER
    assert script.sent_at_s == pytest.approx([0, 0.08, 0.16, 0.24])
