import json

import pytest
import yaml

from bench.run.options import Options
from bench.run.resume import read_request
from bench.setup.loading import EXAMPLES, load_setup
from bench.setup.templates import write_templates
from limits.errors import InputError
from tests.support import harness


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A folder with the files that `init` writes."""
    monkeypatch.chdir(tmp_path)
    write_templates(tmp_path)
    return tmp_path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_the_templates_load_but_activate_nothing_until_shielding_is_declared(lab):
    setup = load_setup()
    assert not setup.self_simulated
    assert "shielding is not declared" in setup.hazards()[0]
    edit(lab / "bench.yaml", "# shielding: shielded-room", "shielding: Shielded-Room")
    assert load_setup().hazards() == []
    edit(lab / "bench.yaml", "[30 dB]", "[9 dB]")
    assert "406.031 MHz could reach the analyzer at 31.0 dBm" in load_setup().hazards()[0]
    assert "instruments" in json.loads((lab / "bench.schema.json").read_text("utf-8"))["properties"]


def test_init_never_overwrites(lab):
    edit(lab / "beacon.yaml", "Its maker", "Ours")
    with pytest.raises(InputError, match="exists already"):
        write_templates(lab)
    assert load_setup().beacon.maker == "Ours"


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "bench",
            "    address: TCPIP::127.0.0.1::5025",
            "    adress: x",
            r"bench\.yaml: line \d+: instruments\.analyzer\.adress",
        ),
        ("bench", "    address: TCPIP::127.0.0.1::5027::SOCKET\n", "", "instruments.supply: address is missing"),
        ("bench", "    calibration_due: 2000-01-01\n", "", "instruments.analyzer: calibration_due is missing"),
        ("bench", "2000-01-01", "01/02/2027", "calibration_due"),
        ("bench", "{beacon: 2, relay: 3}", "{beacon: 2, relay: 2}", "share one channel"),
        ("bench", "{beacon: 2, relay: 3}", "{relay: 3}", "no supply channel feeds the beacon"),
        ("bench", "[30 dB]", "[absent.csv]", r"paths\.conducted\.losses: there is no file"),
        ("bench", "[30 dB]", "[narrow.csv]", r"narrow\.csv.*121\.5"),
        ("bench", "limits: []", "limits: [absent.yaml]", "no such limits file"),
        ("bench", "power: supply", "power: supply\nsimulator: {}", "a simulated bench has no addresses"),
        ("beacon", "406.031 MHz", "406.034 MHz", "not a channel"),
        ("beacon", "[121.5 MHz]", "[121.5]", "near neither 121.5 MHz nor 243 MHz"),
        ("beacon", "generation: 1 ", "generation: 2 ", "not a 23-digit Hex ID"),
        ("beacon", "low_v: 7.65", "low_v: 12", "must rise in that order"),
        ("beacon", "# dsc:", "dsc:", "different kinds of EPIRB"),
    ],
)
def test_a_mistake_names_its_file_and_key(lab, file, old, new, words):
    (lab / "narrow.csv").write_text("Frequency (MHz),Loss (dB)\n400,30\n500,31\n", encoding="utf-8")
    edit(lab / f"{file}.yaml", old, new)
    with pytest.raises(InputError, match=words):
        load_setup()


def test_values_mean_what_the_engineer_meant(lab):
    edit(lab / "beacon.yaml", "406.031 MHz", "406.031e6")
    edit(lab / "beacon.yaml", '"974001234"', "002320001")
    edit(lab / "beacon.yaml", 'firmware: ""', "firmware: 1.10")
    text = (lab / "beacon.yaml").read_text(encoding="utf-8")
    (lab / "beacon.yaml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    beacon = load_setup().beacon
    assert (beacon.satellite.frequency_hz, beacon.ais.mmsi, beacon.firmware) == (406.031e6, "002320001", "1.10")
    assert beacon.homing.power_dbm == pytest.approx(16.99, abs=0.01)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Морская техника", "cp1251"), ("海洋設備", "cp932"), ("해양장비", "cp949")]
)
def test_a_name_in_another_code_page_is_refused_rather_than_misspelt(lab, name, encoding):
    text = (EXAMPLES / "homing.yaml").read_text("utf-8")
    (lab / "beacon.yaml").write_bytes(text.replace("Example", name).encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .* save the file as UTF-8"):
        load_setup()
    (lab / "beacon.yaml").write_bytes(text.replace("Example", "Société Müßig").encode("cp1252"))
    assert load_setup().beacon.maker == "Société Müßig"


def test_a_real_bench_takes_no_simulator_settings_and_needs_a_beacon(lab):
    with pytest.raises(InputError, match="are for the simulated bench"):
        read_request(Options(sim_set=["homing.depth=0.8"]))
    (lab / "beacon.yaml").unlink()
    with pytest.raises(InputError, match="no beacon is declared"):
        load_setup()
    assert load_setup("simulated").self_simulated


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (Options(resume=True), "needs --run-dir"),
        (Options(resume=True, run_dir="."), "holds no run"),
        (Options(run_dir="."), "is in use"),
        (Options(beacon="example:plb"), "the examples are"),
        (Options(sim_set=["homing.depth"]), "KEY=VALUE"),
        (Options(until="7 am"), "such as 07:00"),
    ],
)
def test_bad_options(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "something").touch()
    with pytest.raises(InputError, match=words):
        read_request(options)


def test_an_epirb_that_lacks_a_required_part_fails(tmp_path):
    declared = yaml.safe_load((EXAMPLES / "epirb.yaml").read_text("utf-8"))
    del declared["ais"]
    run = harness.run(tmp_path, "equipment", harness.write_yaml(tmp_path, declared))
    assert run.status("MSC.471:A2.3.16") == "fail"
