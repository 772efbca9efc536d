"""Several worlds behind one switch, and the switch's emulators behind the real drivers."""

import numpy as np
import pytest

from bench.simulator.emulators import MODELS
from bench.simulator.emulators.faults import REBOOT_S
from bench.simulator.rf_switch import TRAVEL_S
from instruments.errors import LinkError
from instruments.roles import SweepSetup
from tests.simulator.batch_support import batch_room

pytest_plugins = ["tests.simulator.rack_fixtures"]

HOMER_HZ = 121.5e6
FIRST_DBM, SECOND_DBM = 17 - 30.65 - 0.2, 7 - 30.65 - 0.45
"""At the analyzer: less the pad and the common cable, and less the position's own cable."""
every_switch = pytest.mark.parametrize("model", MODELS["switch"])


def near(level_dbm):
    return pytest.approx(level_dbm, abs=0.2)


def connect(room, port, stay_s=1.0):
    for pole in room.poles:
        pole.command(port)
    room.clock.sleep(stay_s)


def heard_dbm(room):
    return 10 * np.log10(room.rf.peak_mw(HOMER_HZ, 1e5, room.clock.now_s() - 0.1, 0.1, 1)[0])


def test_a_record_made_up_later_sees_the_switch_as_it_stood_at_each_sample():
    room = batch_room()
    start_s = room.clock.now_s()
    for port in (1, 2, None, 1):
        connect(room, port)
    samples = room.rf.iq(HOMER_HZ, 1e5, start_s, 300_000).reshape(3, -1)
    from_samples_dbm = 20 * np.log10(np.abs(samples[:, 100:]).max(axis=1))
    assert list(from_samples_dbm[:2]) == [near(FIRST_DBM), near(SECOND_DBM)]
    assert from_samples_dbm[2] == pytest.approx(FIRST_DBM - 95, abs=3.2)  # Both leak, and add in any phase.
    assert 20 * np.log10(np.abs(samples[1, 10:2400]).max()) < -100  # The contacts are travelling.
    peaks_dbm = 10 * np.log10(room.rf.peak_mw(HOMER_HZ, 1e5, start_s + 0.1, 0.4, 7))
    assert list(peaks_dbm) == [near(level) for level in [FIRST_DBM] * 3 + [SECOND_DBM] * 2 + [FIRST_DBM - 95] * 2]
    detected_v = room.scope.volts(1, start_s, 1e-5, 300_000).reshape(3, -1)[:, 100:].max(axis=1)
    assert list(detected_v) == pytest.approx([0.02 + 10 ** (-0.2 / 20), 0.02 + 10 ** (-10.45 / 20), 0.02], abs=0.01)


def test_a_trigger_fires_only_on_what_is_connected():
    room = batch_room()
    start_s = room.clock.now_s()
    connect(room, 2)
    connect(room, 1)
    assert room.rf.rising_edge_s(HOMER_HZ, 1e5, -20, start_s, start_s + 1) is None
    edge_s = room.rf.rising_edge_s(HOMER_HZ, 1e5, -20, start_s, start_s + 2)
    assert edge_s - start_s == pytest.approx(1 + TRAVEL_S, abs=0.004)
    assert room.rf.rising_edge_s(HOMER_HZ, 1e5, -70, start_s, start_s + 1) == start_s + TRAVEL_S


def test_swapped_cables_bring_the_other_unit():
    room = batch_room(swapped="1, 2")
    connect(room, 1)
    assert heard_dbm(room) == near(SECOND_DBM)


@pytest.mark.parametrize("isolation_db", [60, 95])
def test_the_analyzer_shows_leakage_that_is_above_its_noise(emulate_ideal, isolation_db):
    room = batch_room(powers_dbm=(47,), isolation_db=str(isolation_db))
    analyzer = emulate_ideal(room, "keysight-x-series").driver()
    trace = analyzer.sweep(SweepSetup(HOMER_HZ, 0.0, 10e3, reference_dbm=-20.0, sweep_s=0.1))
    assert trace.level_dbm.max() == pytest.approx(FIRST_DBM + 30 - isolation_db, abs=2)


@every_switch
def test_a_stuck_switch_reports_every_move_and_makes_none(emulate, model):
    room = batch_room(stuck_s="100")
    switch = emulate(room, model).driver()
    assert (switch.ports, switch.selected()) == (6, None)
    for port, level_dbm in ((2, SECOND_DBM), (None, FIRST_DBM - 95), (1, FIRST_DBM)):
        switch.select(port)
        room.clock.sleep(0.1)
        assert (switch.selected(), heard_dbm(room)) == (port, near(level_dbm))
    room.clock.sleep(100)
    switch.select(2)
    room.clock.sleep(1)
    assert (switch.selected(), heard_dbm(room)) == (2, near(FIRST_DBM))


@pytest.mark.parametrize(("model", "after_reboot"), [("mini-circuits-rc", None), ("scpi-route", 2)])
def test_opening_moves_nothing_and_only_a_latching_switch_outlasts_a_reboot(emulate, model, after_reboot):
    room = batch_room()
    connect(room, 2)
    switch = emulate(room, model, faults={"fault.reboot": "switch@100"}).driver()
    assert switch.selected() == 2
    room.clock.sleep(100)
    with pytest.raises(LinkError):
        switch.selected()
    room.clock.sleep(REBOOT_S)
    switch.reconnect()
    assert switch.selected() == after_reboot


def test_moves_under_more_than_the_rated_power_are_counted():
    room = batch_room(rated_dbm=-18)  # The first unit brings -13 dBm to its port, and the second -23 dBm.
    counts = []
    for port in (2, None, 1, 1, 2):
        connect(room, port)
        counts.append(room.hot_moves)
    assert counts == [0, 0, 1, 1, 2]


def test_one_unit_at_a_time_is_on_the_turntable_and_the_analyzer_hears_that_one():
    room = batch_room()
    first, second = room.worlds
    connect(room, 1)
    second.operate("connect", "radiated")
    room.turntable.seek(90)
    room.clock.sleep(10)
    alone_mw = second.rf.peak_mw(HOMER_HZ, 1e5, room.clock.now_s() - 0.1, 0.1, 1)[0]
    assert (heard_dbm(room), second.turntable.position()) == (pytest.approx(10 * np.log10(alone_mw)), 90)
    with pytest.raises(ValueError, match="position 2 is still on the turntable"):
        first.operate("connect", "radiated")
    second.operate("connect", "conducted")
    room.clock.sleep(1)
    assert heard_dbm(room) == near(FIRST_DBM)
