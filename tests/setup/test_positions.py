"""A bench file with positions, and the ordinary bench that each position makes of it."""

import pytest
import yaml

from bench.run import locks
from bench.run.stored_bench import bench_from, salvaged_wiring, switched_places, wiring_of
from bench.setup.loading import BATCH, EXAMPLES, SIMULATED, load_bench, load_setup
from bench.setup.positions import Position
from limits.errors import InputError

BEACON = str(EXAMPLES / "epirb.yaml")
BENCH = """
instruments:
  oscilloscope: {address: "TCPIP::127.0.0.1::1::SOCKET", calibration_due: 2099-01-01, candela_per_volt: 4}
  supply: {address: "TCPIP::127.0.0.1::2::SOCKET", calibration_due: 2099-01-01}
  switch: {address: "TCPIP::127.0.0.1::3::SOCKET", driver: mini-circuits-rc}
  supplies:
    Left Rack: {address: "TCPIP::127.0.0.1::4::SOCKET", calibration_due: 2099-01-01, auxiliary_v: 12}
paths:
  conducted: {losses: [2 dB], uncertainty_db: 0.2}
positions:
  - {channels: {beacon: 1, relay: 2, gnss: 5}, losses: [30 dB]}
  - {channels: {beacon: 3, relay: 4, gnss: 5}, losses: [31 dB]}
  - {port: 6, supply: Left Rack, channels: {beacon: 1}, losses: [20 dB, 0.5 dB], candela_per_volt: 5}
"""


@pytest.fixture
def written(tmp_path):
    def write(old="", new=""):
        assert old in BENCH
        (tmp_path / "bench.yaml").write_text(BENCH.replace(old, new), encoding="utf-8")
        return str(tmp_path / "bench.yaml")

    return write


def test_each_position_is_an_ordinary_bench(written):
    first, second, third = (load_setup(written(), BEACON, position=number) for number in (1, 2, 3))
    assert [each.position for each in (first, second, third)] == [
        Position(1, 1, "supply", 3),
        Position(2, 2, "supply", 3),
        Position(3, 6, "Left Rack", 3),
    ]
    assert [each.path.loss_db(406e6) for each in (first, second, third)] == [32, 33, 22.5]
    assert [each.bench.instruments.oscilloscope.candela_per_volt for each in (first, third)] == [4, 5]
    assert second.bench.instruments.supply.channels.in_use() == [4, 3, 5]
    instruments = third.bench.instruments
    assert (instruments.supply.address, instruments.supply.auxiliary_v) == ("TCPIP::127.0.0.1::4::SOCKET", 12)
    assert (instruments.switch.rated_dbm, instruments.supplies, third.bench.positions) == (20, {}, ())
    assert third.level_at_switch_dbm() == pytest.approx(37 + 3 - 20.5)


def test_the_whole_bench_and_each_view_survive_being_stored(written):
    source, whole = load_bench(written())
    for bench in (whole, *whole.views()):
        assert bench_from(wiring_of(bench), source) == bench
    assert bench_from(salvaged_wiring(source), source) == whole


def test_every_supply_is_locked_and_a_change_of_its_address_is_noticed(written):
    _, whole = load_bench(written())
    assert len(set(locks.bench_names(whole))) == 4
    assert switched_places(load_bench(written("::4::", "::9::"))[1]) != switched_places(whole)


def test_a_bench_without_positions_is_its_only_view():
    setup = load_setup(SIMULATED)
    assert (setup.position, setup.bench.views()) == (None, [setup.bench])
    with pytest.raises(InputError, match="no position 2; the bench has room for 1"):
        load_setup(SIMULATED, position=2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("port: 6", "port: 2", r"positions\[3\].port: position 2 is on port 2 too"),
        ("beacon: 3", "beacon: 2", r"positions\[2\].channels.beacon: channel 2 .* the relay channel of position 1"),
        ("relay: 4, gnss: 5", "relay: 5", "the gnss channel of position 1; only a gnss channel can be shared"),
        ("supply: Left Rack", "supply: left", "no instruments.supplies.left; write one of supply, Left Rack"),
        ("supply: Left Rack, channels: {beacon: 1}", "channels: {beacon: 6}", "Left Rack: no position uses it"),
        ("{beacon: 1}", "{relay: 1}", r"positions\[3\].channels: no supply channel feeds the beacon"),
        ("::4::", "::2::", "Left Rack: it has the address of instruments.supply"),
        ("auxiliary_v: 12", "channels: {beacon: 1}", "Left Rack.channels: each position gives its own"),
        ("  supply: {", "  supply: {channels: {beacon: 1}, ", "supply.channels: each position gives its own"),
        ("calibration_due: 2099-01-01, aux", "aux", "supplies.Left Rack: calibration_due is missing"),
        ("Left Rack", "supply", "that is the main supply's name"),
        ("  switch:", "  # switch:", "they need an RF switch"),
        ("mini-circuits-rc", "operator", "a chamber or a positioner only"),
        ("driver: mini-circuits-rc", "rated_dbm: 100", "rated_dbm"),
        ("  conducted:", "  fixture:", "they need a conducted path"),
        ("  oscilloscope:", "  # oscilloscope:", "no oscilloscope for its photodiode"),
        (", losses: [31 dB]", "", r"positions\[2\].losses: is missing"),
        ("[30 dB]", "[-30 dB]", r"positions\[1\].losses: -30 dB"),
        ("[30 dB]", "[pad.s2p]", r"positions\[1\].losses: there is no file"),
        ("positions:\n", "positions:\n" + "  - {losses: []}\n" * 4, "there are 7, and a bench has 6 at most"),
    ],
)
def test_faulty_wiring_is_refused(written, old, new, message):
    with pytest.raises(InputError, match=message):
        load_setup(written(old, new), BEACON)


@pytest.mark.parametrize(
    ("kept", "channels", "message"),
    [
        ("supplies", {"channels": {"beacon": 1}}, "only positions can use further supplies"),
        ("switch", {"channels": {"beacon": 1}}, "no beacon is on its ports"),
        ("oscilloscope", {}, "instruments.supply.channels: is missing"),
    ],
)
def test_the_keys_of_a_batch_are_refused_without_positions(tmp_path, kept, channels, message):
    data = yaml.safe_load(BENCH)
    instruments = {kept: data["instruments"][kept], "supply": data["instruments"]["supply"] | channels}
    path = tmp_path / "bench.yaml"
    path.write_text(yaml.safe_dump({"instruments": instruments, "paths": data["paths"]}), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_setup(str(path), BEACON)


def test_the_simulated_batch_has_its_pads_before_the_switch():
    setups = [load_setup(BATCH, position=number) for number in (1, 2, 3, 4)]
    assert len({setup.position.supply_name for setup in setups}) == 4
    assert [setup.path.loss_db(410e6) for setup in setups] == pytest.approx([31.45, 31.7, 31.55, 31.85])
    assert setups[0].level_at_switch_dbm() == pytest.approx(9.8)
