"""The rack: its servers, its faults, and lines that make no sense."""

import contextlib
import re
import socket
import threading
import time

import numpy as np
import pytest

from bench.simulator.emulators import DEFAULT_MODELS, FAULT_KEYS, MODELS, Rack
from tests.simulator.rack_support import Client, Clock, SignalRoom, Tone, make_world, port_of

pytest_plugins = ["tests.simulator.rack_fixtures"]

ANALYZER = "keysight-x-series"


def test_it_serves_each_role_on_loopback_and_leaves_no_thread():
    before = set(threading.enumerate())
    with Rack(make_world(), seed=1, models=DEFAULT_MODELS) as rack:
        addresses = [endpoint.address for endpoint in rack.connections.values()]
        addresses.append(rack.connections["positioner"].options["mast_address"])
        assert len(set(addresses)) == 6
        assert all(re.fullmatch(r"TCPIP::127\.0\.0\.1::\d+::SOCKET", address) for address in addresses)
        assert all(endpoint.serial.startswith("SIM") for endpoint in rack.connections.values())
        client = Client(addresses[-1])
        assert "2090-TWR" in client.ask("*IDN?")
    assert set(threading.enumerate()) <= before
    with contextlib.closing(client), pytest.raises(ConnectionError):
        client.ask("*IDN?")
    rack.close()


def test_a_port_can_be_fixed_and_a_taken_one_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ports = {"analyzer": taken.getsockname()[1]}
        with pytest.raises(OSError, match=str(ports["analyzer"])):
            Rack(SignalRoom(), seed=1, models={"analyzer": ANALYZER}, ports=ports)
    with Rack(SignalRoom(), seed=1, models={"analyzer": ANALYZER}, ports=ports) as rack:
        assert {role: port_of(endpoint.address) for role, endpoint in rack.connections.items()} == ports


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"models": {"analyzer": "hp-8566"}}, "keysight-x-series, rs-fsw, siglent-ssa3000x"),
        ({"models": {"oven": "espec-p300"}}, "analyzer, oscilloscope, chamber"),
        ({"faults": {"fault.melt": "1"}}, ", ".join(FAULT_KEYS)),
        ({"faults": {"fault.drop": "supply@1"}}, "'supply' is not a role on this bench"),
        ({"faults": {"fault.drop": "analyzer@soon"}}, "'soon' is not a time"),
        ({"faults": {"fault.dead": "analyzer@nan"}}, "'nan' is not a time"),
        ({"faults": {"fault.late": "analyzer"}}, "ROLE@SECONDS"),
        ({"faults": {"fault.unlock": "20-10"}}, "does not end after it starts"),
        ({"ports": {"oven": 5025}}, "positioner, mast"),
        ({"ports": {"analyzer": 70_000}}, "70000"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Rack(SignalRoom(), seed=1, **{"models": {"analyzer": ANALYZER}} | arguments)


@pytest.mark.parametrize("supply", MODELS["supply"])
def test_a_new_rack_leaves_the_room_as_it_finds_it(emulate_ideal, supply):
    world = make_world()
    world.output(2).change(on=True, set_v=9, limit_a=2, protect_v=11, trips_on_current=True)
    before = world.snapshot()
    assert emulate_ideal(world, supply).driver().read(2).on
    assert world.snapshot() == before


class SlowClock(Clock):
    """Runs in real time while anyone sleeps."""

    def __init__(self):
        super().__init__()
        self.sleeping = threading.Event()

    def sleep(self, duration_s):
        self.sleeping.set()
        time.sleep(duration_s)
        super().sleep(duration_s)


def test_a_blocked_client_holds_up_neither_the_others_nor_closing(emulate_ideal):
    station = emulate_ideal(SignalRoom(clock=SlowClock()), ANALYZER)
    station.client().send(":INIT:CONT 0;:SWE:TIME 1000;:INIT;*OPC?")
    assert station.clock.sleeping.wait(10)
    assert station.client().number(":STAT:OPER:COND?") == 24
    station.rack.close()
    assert station.clock.now_s() < 100


def test_a_drop_cuts_a_block_once_for_each_time_given(emulate_ideal):
    station = emulate_ideal(SignalRoom(), ANALYZER, faults={"fault.drop": "analyzer@10, analyzer@20"})
    client = station.client()
    client.apply(":FORM REAL,32")
    station.clock.sleep(10)
    client.send(":TRAC:DATA? TRACE1")
    received = bytearray()
    with contextlib.suppress(ConnectionError):
        while piece := client.socket.recv(4096):
            received += piece
    assert received.startswith(b"#44004")
    assert len(received) < 4004
    client = station.client()
    assert client.ask(":FORM?") == "REAL,32"
    station.clock.sleep(10)
    with pytest.raises(ConnectionError):
        client.ask("*IDN?")


def test_a_reboot_loses_settings_and_every_link_for_twenty_seconds(emulate_ideal):
    station = emulate_ideal(SignalRoom(), ANALYZER, faults={"fault.reboot": "analyzer@10"})
    first, second = station.client(), station.client()
    first.apply(":FORM REAL,32;:ROSC:SOUR:TYPE EXT")
    second.apply()
    for wait_s, client in ((15, first), (19.9, station.client()), (0.2, second)):
        station.clock.sleep(wait_s)
        with pytest.raises(ConnectionError):
            client.ask("*IDN?")
    assert station.client().ask(":FORM?;:ROSC:SOUR?;*ESR?") == "ASC,8;INT;+128"


def test_a_late_reply_answers_the_next_query(emulate_ideal):
    client = emulate_ideal(SignalRoom(), ANALYZER, faults={"fault.late": "analyzer@0"}).client()
    client.send(":SWE:POIN 11", ":SWE:POIN?")
    client.socket.settimeout(0.05)
    with pytest.raises(TimeoutError):
        client.socket.recv(1)
    client.socket.settimeout(10)
    assert (client.ask("*OPC?"), client.read()) == ("+11", "1")


def test_past_faults_do_not_fire_again_but_death_and_open_spans_last(emulate_ideal):
    past = dict.fromkeys(("fault.drop", "fault.reboot", "fault.late"), "analyzer@50")
    spans = {"fault.unlock": "50", "fault.overload": "50-60"}
    client = emulate_ideal(SignalRoom(clock=Clock(100)), ANALYZER, faults=past | spans).client()
    assert client.ask(":STAT:QUES:FREQ:COND?;:STAT:QUES:INT?") == "+2;+0"
    station = emulate_ideal(SignalRoom(clock=Clock(100)), ANALYZER, faults={"fault.dead": "analyzer@50"})
    for _ in range(2):
        with pytest.raises(ConnectionError):
            station.client().ask("*IDN?")
        station.clock.sleep(1000)


def test_unlock_and_overload_spoil_the_samples_as_well_as_setting_their_bits(emulate_ideal):
    faults = {"fault.unlock": "10-20", "fault.overload": "30-40"}
    station = emulate_ideal(SignalRoom([Tone(406e6, -10)]), ANALYZER, faults=faults)
    client = station.client()
    client.apply(":INST:SEL BASIC", ":INIT:CONT 0;:FREQ:CENT 406e6;:FORM REAL,32;:ROSC:SOUR:TYPE EXT")
    captures = []
    for _ in range(3):
        captures.append(client.block(":READ:WAV0?", ">c8"))
        station.clock.sleep(15)
    good, unlocked, overloaded = captures
    assert np.ptp(np.unwrap(np.angle(unlocked))) > 10 * np.ptp(np.unwrap(np.angle(good)))
    assert abs(overloaded).mean() < 0.6 * abs(good).mean()
    assert client.ask(":STAT:QUES:FREQ:COND?;EVEN?;EVEN?") == "+0;+2;+0"
