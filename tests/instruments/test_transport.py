"""The transport against a real socket, on the fast wire and on plain PyVISA."""

import _thread
import logging
import signal
import socket
import struct
import threading
import time

import numpy as np
import pytest
import pyvisa

from instruments import transport, wires
from instruments.driver import Driver
from instruments.errors import InstrumentError, LinkError
from instruments.transport import Framing, Link
from tests.instruments.loopback import RealTimer, block

BRIEF_S = 0.15
PATIENT_S = 20.0
NOISE = np.random.default_rng(1).bytes(3000) + b"\n\r\n"


def open_plain(address, backend, timeout_s):
    return wires.VisaWire(wires.open_resource(address, backend, timeout_s))


@pytest.fixture(params=[wires.open_wire, open_plain], ids=["socket", "plain"])
def opener(request):
    return request.param


@pytest.fixture
def link_to():
    links = []

    def open_link(server, opener=wires.open_wire, timeout_s=PATIENT_S, **arguments):
        links.append(Link("analyzer", server.address, RealTimer(), timeout_s=PATIENT_S, opener=opener, **arguments))
        links[-1].open()
        links[-1].timeout_s = timeout_s
        return links[-1]

    yield open_link
    for link in links:
        link.close()


def reopen(link):
    link.timeout_s = PATIENT_S
    link.open()


def hang_up(connection):
    connection.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize(("early", "late"), [(b"", b"37.0\n"), (b"4060", b"31000.0\n")], ids=["whole", "cut in two"])
def test_a_late_reply_never_answers_the_next_query(serve, link_to, opener, early, late):
    given_up = threading.Event()

    def answer_late(connection):
        connection.sendall(early)
        given_up.wait(PATIENT_S)
        connection.sendall(late)

    link = link_to(serve({"POW?": answer_late, "FREQ?": b"406031000.0\n"}), opener, BRIEF_S)
    with pytest.raises(LinkError, match=r"analyzer at TCPIP::127.*'POW\?' was not answered in full within 0.15 s"):
        link.query("POW?")
    given_up.set()
    for use in (link.query, link.write, lambda command: link.query_block(command, 10)):
        with pytest.raises(LinkError, match=r"closed until it is reconnected.*POW"):
            use("FREQ?")
    reopen(link)
    assert link.query("FREQ?") == "406031000.0"


def test_recovery_from_a_closed_peer_calls_neither_clear_nor_flush(serve, link_to, opener, monkeypatch):
    calls = []
    for name in ("clear", "flush"):
        monkeypatch.setattr(pyvisa.resources.TCPIPSocket, name, lambda *_, name=name: calls.append(name))
    link = link_to(serve({"BYE?": hang_up, "A?": b"1\n"}), opener, BRIEF_S)
    with pytest.raises(LinkError):
        link.query("BYE?")
    reopen(link)
    assert (link.query("A?"), calls) == ("1", [])


def test_a_clean_close_is_not_taken_for_a_slow_instrument(serve, link_to):
    with pytest.raises(LinkError, match="closed the connection"):
        link_to(serve({"BYE?": hang_up})).query("BYE?")


def test_the_first_write_after_a_close_fails(serve, link_to):
    link = link_to(serve({"BYE": hang_up}))
    link.write("BYE")
    assert link.check_open()._selector.select(PATIENT_S)
    with pytest.raises(LinkError, match="'OUTP 0' failed: the instrument closed"):
        link.write("OUTP 0")


def test_a_reply_too_many_is_noticed(serve, link_to):
    link = link_to(serve({"A?": b"1\n2\n", "B?": b"3\n"}))
    assert link.query("A?") == "1"
    with pytest.raises(LinkError, match="unasked"):
        link.query("B?")


def test_a_refused_port_is_a_link_error(opener):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        link = Link("supply", f"TCPIP::127.0.0.1::{unheard.getsockname()[1]}::SOCKET", RealTimer(), opener=opener)
        with pytest.raises(LinkError, match=r"supply at TCPIP::127\.0\.0\.1"):
            Driver(link, {}).open()
    assert not link.is_open


def test_a_reset_is_a_link_error(serve, link_to, opener):
    def reset(connection):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        raise OSError

    with pytest.raises(LinkError, match=r"'A\?' failed"):
        link_to(serve({"A?": reset}), opener).query("A?")


@pytest.mark.parametrize("rubbish", [b"\xff\xfe1\n", b"1\x00\x07\n", b"1\r2\n"])
def test_rubbish_closes_the_link(serve, link_to, opener, rubbish):
    link = link_to(serve({"A?": rubbish}), opener)
    with pytest.raises(LinkError, match="is not text"):
        link.query("A?")
    assert not link.is_open


def test_a_line_without_end_does_not_fill_the_memory(serve, link_to):
    link = link_to(serve({"A?": b"7" * (2 * wires.MAX_LINE_BYTES)}))
    with pytest.raises(LinkError, match="has no end"):
        link.query("A?")


@pytest.mark.parametrize("as_block", [False, True])
def test_a_dripping_reply_meets_the_deadline(serve, link_to, opener, as_block):
    def drip(connection):
        connection.sendall(b"#3500")
        for _ in range(500):
            connection.sendall(b"7")
            time.sleep(0.005)
        connection.sendall(b"\n")

    link = link_to(serve({"A?": drip}), opener, BRIEF_S)
    with pytest.raises(LinkError, match="not answered in full"):
        link.query_block("A?", 500) if as_block else link.query("A?")


def test_a_write_to_a_peer_that_has_stopped_reading_meets_the_deadline(serve, link_to, opener):
    server = serve({"STALL": lambda _: server.stopping.wait(PATIENT_S)})
    link = link_to(server, opener, BRIEF_S)
    link.write("STALL")
    with pytest.raises(LinkError, match=r"within 0\.15 s"):
        link.write("7" * 32_000_000)


def test_ctrl_c_in_an_exchange_closes_the_link(serve, link_to, opener, request):
    # A shell's background job starts with Ctrl-C ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    link = link_to(serve({"A?": lambda _: _thread.interrupt_main()}), opener)
    with pytest.raises(KeyboardInterrupt):
        link.query("A?")
    with pytest.raises(LinkError, match="was interrupted"):
        link.query("B?")


def test_lines_end_as_the_model_needs(serve, link_to, opener):
    server = serve({"A?": b"1\n", "1¶1": b"1\xb622.7\r\n"})
    link = link_to(server, opener)
    assert link.query("A?") == "1"
    link.framing = Framing(ending="\r\n", encoding="latin-1")
    assert link.query("1¶1") == "1¶22.7"
    assert server.received == [b"A?\n", b"1\xb61\r\n"]


@pytest.mark.parametrize("command", ["VOLT 1\nOUTP 1", "VOLT 1\rOUTP 1", "VOLT 1\x00", "VOLT 1 µV"])
def test_a_command_cannot_be_split(serve, link_to, command):
    server = serve({"A?": b"1\n"})
    link = link_to(server)
    with pytest.raises(InstrumentError, match="was not sent"):
        link.write(command)
    link.query("A?")
    assert server.received == [b"A?\n"]


def test_nagle_is_off_and_keepalive_on(serve, link_to):
    interface = link_to(serve({})).check_open()._socket
    assert interface.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    assert interface.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)


@pytest.mark.parametrize("payload", [b"", b"\n", NOISE, NOISE * 400], ids=["empty", "line feed", "short", "pieces"])
def test_a_block_is_read_by_count_and_leaves_the_link_in_step(serve, link_to, opener, payload):
    link = link_to(serve({"DATA?": block(payload), "A?": b"1\n"}), opener)
    assert link.query_block("DATA?", len(payload)).tobytes() == payload
    assert link.query("A?") == "1"


def test_a_block_may_arrive_a_byte_at_a_time(serve, link_to, opener):
    def trickle(connection):
        for byte in block(b"0123\n56789"):
            connection.sendall(bytes([byte]))
            time.sleep(0.001)

    assert link_to(serve({"DATA?": trickle}), opener).query_block("DATA?", 10).tobytes() == b"0123\n56789"


@pytest.mark.parametrize(
    ("reply", "problem"),
    [
        (b"#0abcd\n", "not a block of definite length"),
        (b"-5.87E+01,-5.9E+01\n", "not a block"),
        (b"#2x4abcd\n", "is not a number"),
        (b"#9999999999\n", "up to 100"),
        (b"#14abcdef\n", "longer than its header"),
    ],
)
def test_a_bad_block_closes_the_link(serve, link_to, opener, reply, problem):
    link = link_to(serve({"DATA?": reply}), opener)
    with pytest.raises(LinkError, match=problem):
        link.query_block("DATA?", 100)
    assert not link.is_open


@pytest.mark.parametrize("late", [b"", b"\n", b"\r\n"], ids=["never", "late", "late with CR"])
def test_a_block_needs_no_line_feed_and_a_late_one_answers_nothing(serve, link_to, opener, late):
    data = block(NOISE).removesuffix(b"\n")
    link = link_to(serve({"FIRST?": data, "DATA?": late + data, "A?": late + b"1\n"}), opener)
    assert [link.query_block(query, len(NOISE)).tobytes() for query in ("FIRST?", "DATA?")] == [NOISE, NOISE]
    assert link.query("A?") == "1"


def test_a_block_cut_short_is_an_error(serve, link_to, opener):
    link = link_to(
        serve({"DATA?": lambda connection: (connection.sendall(b"#14ab"), hang_up(connection))}), opener, BRIEF_S
    )
    with pytest.raises(LinkError):
        link.query_block("DATA?", 100)


def test_a_debug_log_is_not_flooded_by_a_block(serve, link_to, opener, caplog):
    caplog.set_level(logging.DEBUG, logger="pyvisa")
    link = link_to(serve({"DATA?": block(NOISE)}), opener)
    link.query_block("DATA?", len(NOISE))
    assert not caplog.records


@pytest.mark.parametrize("reply", ["9.91E37", "+9.9E+37", "-9.9e37", "1e999", "OVLD", "nan", "inf", "1_0", "", "1,2"])
def test_not_a_number_and_text_are_never_readings(serve, link_to, reply):
    with pytest.raises(InstrumentError, match=r"analyzer at .*A\?"):
        Driver(link_to(serve({"A?": reply.encode() + b"\n"})), {}).ask_number("A?")


def test_numbers_are_sent_in_full_and_only_when_finite(serve, link_to):
    driver = Driver(link_to(serve({})), {})
    assert [driver.decimal(value) for value in (406031250.0, 406031250.125, -0.0)] == [
        "406031250",
        "406031250.125",
        "0",
    ]
    with pytest.raises(InstrumentError, match="cannot be sent"):
        driver.decimal(float("nan"))


def test_the_log_has_every_line_and_blocks_by_their_size(serve, link_to):
    lines = []
    link = link_to(serve({"A?": b"1\n", "DATA?": block(NOISE), "B?": b"\xff\n"}), log=lambda *line: lines.append(line))
    link.query("A?")
    link.query_block("DATA?", len(NOISE))
    with pytest.raises(LinkError):
        link.query("B?")
    assert {role for role, _, _ in lines} == {"analyzer"}
    assert [direction + text for _, direction, text in lines] == [
        *(">A?", "<1", ">DATA?", "<[block of 3003 bytes]", ">B?"),
        "!'B?' failed: the reply b'\\xff\\n' is not text",
    ]


def test_a_failing_log_does_not_hold_back_a_command(serve, link_to, caplog):
    def full_disk(*_):
        raise OSError("No space left on device")

    assert link_to(serve({"OUTP?": b"0\n"}), log=full_disk).query("OUTP?") == "0"
    assert "No space left" in caplog.text


def test_the_timer_is_read_while_a_reply_is_slow_to_come(serve, link_to, opener, monkeypatch):
    monkeypatch.setattr(transport, "_TIMER_READING_S", 0.0)
    readings = threading.Semaphore(0)

    def answer_after_four_more_readings(connection):
        while readings.acquire(blocking=False):
            pass
        connection.sendall(b"%d\n" % all(readings.acquire(timeout=PATIENT_S / 8) for _ in range(4)))

    link = link_to(serve({"*OPC?": answer_after_four_more_readings}), opener)
    link.timer.now_s = readings.release
    assert link.query("*OPC?") == "1"


def test_a_serial_resource_takes_the_plain_wire(serve, link_to):
    server = serve({"A?": b"1\r\n", "DATA?": block(NOISE)})
    server.address = f"ASRLsocket://127.0.0.1:{server.port}::INSTR"
    link = link_to(server)
    assert isinstance(link.check_open(), wires.VisaWire)
    assert link.query_block("DATA?", len(NOISE)).tobytes() == NOISE
    assert link.query("A?") == "1"
