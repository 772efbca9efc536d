"""The emulators over VXI-11, HiSLIP and a serial port: with the project's own links, and with a client by others."""

import random
import socket
import warnings
from contextlib import closing, suppress

import numpy as np
import pytest

from bench.simulator.emulators.links import vxi11 as vxi11_server
from instruments.catalog import Connection, connect
from instruments.errors import LinkError
from instruments.roles import IqSetup
from tests.simulator.rack_support import SignalRoom, Tone, make_world
from tests.simulator.test_contract_analyzer import capture, db

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)  # It uses xdrlib.
    import vxi11

pytest_plugins = ["tests.simulator.rack_fixtures"]

ANALYZER = "keysight-x-series"
message_links = pytest.mark.parametrize("link", ["vxi11", "hislip"])


def room():
    return SignalRoom([Tone(406e6, -10)])


def samples(station, count, analyzer=None):
    setup = IqSetup(406e6, 100e3, count / 100e3, reference_dbm=0)
    return capture(analyzer or station.driver(), station.clock, setup).samples


def port_of(station):
    return int(station.endpoint.address.split(",")[1].split("::")[0])


@message_links
@pytest.mark.parametrize("line_feed", ["yes", "no"])
def test_blocks_come_whole_with_or_without_a_line_feed(emulate_ideal, link, line_feed):
    counts = (10, 2048, 2049, 140_000)  # Round the size of one read, and over that of one piece.
    over_socket = emulate_ideal(room(), ANALYZER)
    over_link = emulate_ideal(room(), ANALYZER, link=link, block_line_feed=line_feed)
    ours, theirs = over_socket.driver(), over_link.driver()
    for count in counts:
        expected, found = samples(over_socket, count, ours), samples(over_link, count, theirs)
        assert np.array_equal(found, expected)
    assert theirs.health().locked


def test_a_large_block_in_small_vxi11_chunks_keeps_its_timeout(emulate, monkeypatch):
    monkeypatch.setattr(vxi11_server, "CHUNK_BYTES", 512)
    found = samples(emulate(room(), ANALYZER, link="vxi11"), 130_000)
    assert db(np.mean(abs(found) ** 2)) == pytest.approx(-10, abs=0.3)


@pytest.mark.parametrize("link", ["vxi11", "hislip", "serial"])
@pytest.mark.parametrize("fault", ["drop", "late"])
def test_a_lost_reply_closes_the_link_and_a_new_one_is_in_step(emulate, link, fault):
    station = emulate(make_world(), "rs-hmp", link=link, faults={f"fault.{fault}": "supply@10"})
    supply = station.driver()
    station.clock.sleep(10)
    supply.link.timeout_s = 0.2
    with pytest.raises(LinkError):
        supply.link.query("VOLT?")
    supply.link.timeout_s = 10
    supply.reconnect()
    supply.configure(2, 9, 2, 11)
    assert supply.read(2).set_v == 9


def test_a_serial_instrument_is_deaf_at_the_wrong_speed(emulate):
    station = emulate(make_world(), "rs-hmp", link="serial")
    with pytest.raises(LinkError, match="the address and serial_port"):
        connect(Connection("supply", station.endpoint.address, timeout_s=0.3), station.clock)
    assert station.driver(named=False).driver_name == "rs-hmp"


def test_python_vxi11_reads_the_same_as_the_driver(emulate):
    station = emulate(room(), ANALYZER, link="vxi11")
    ours = samples(station, 10_000)
    theirs = vxi11.Instrument("127.0.0.1")
    theirs.client = vxi11.vxi11.CoreClient("127.0.0.1", port_of(station))  # By its port, with no port mapper.
    with closing(theirs):
        assert station.endpoint.serial in theirs.ask("*IDN?")
        block = theirs.ask_raw(b":FETC:WAV0?")
        assert block.startswith(b"#580000")
        assert np.frombuffer(block[7:-1], "<c8") * 10**0.5 == pytest.approx(ours, rel=1e-6)
        theirs.write("*IDN?")
        assert theirs.read_stb() == 16
        theirs.clear()
        theirs.timeout = 0.05
        with pytest.raises(vxi11.vxi11.Vxi11Exception, match="IO timeout"):
            theirs.read()


@message_links
def test_rubbish_ends_its_own_connection_only(emulate, link, caplog):
    station, rng = emulate(room(), ANALYZER, link=link), random.Random(1)
    for lead in (b"", b"\x80\x00\x00\x20", b"HS\x00\x00"):
        with socket.create_connection(("127.0.0.1", port_of(station)), timeout=10) as client, suppress(ConnectionError):
            client.sendall(lead + rng.randbytes(200))
            while client.recv(1000):
                pass
    assert station.driver().identity.serial == station.endpoint.serial
    assert not caplog.records
