"""Each fault of a bench is the first problem that `commission` names, and what it cannot see is said to be so."""

import json
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from bench.simulator.emulators.rack import MODELS
from bench.simulator.plant.controls import Chamber
from tests.support import harness

THERMOMETER = {"thermometer": next(iter(MODELS["thermometer"]))}
PROBED = {"simulator": THERMOMETER}
BY_HAND = {"simulator": THERMOMETER | {"chamber": "operator"}}
SWEPT_ONLY = {"simulator": {"analyzer": "siglent-ssa3000x"}}
ON_BATTERY = {"power": "battery"}

FAULTS = [
    ("epirb", "fault.relay_stuck=0", {}, "relay: .* stuck closed"),
    ("second-generation", "fault.relay_stuck=1", {}, "relay: .* stuck closed"),
    ("vhf-dsc", "fault.relay_stuck=1", SWEPT_ONLY, "relay: .* stuck closed"),
    ("homing", "fault.relay_stuck=0", {"simulator": {"analyzer": "none"}}, "relay: .* stuck closed"),
    ("homing", "chamber.fahrenheit=yes", {}, "chamber: .* Fahrenheit"),
    ("homing", "chamber.sensor_error_c=-8", PROBED, "chamber against probe: .* have the chamber's sensor calibrated"),
    ("homing", "thermometer.beacon_error_c=12", PROBED, "chamber against probe: .* the probe is on the beacon"),
    ("homing", "thermometer.swapped=yes", PROBED, "thermometer: .* that probe is in the air"),
    ("homing", "thermometer.swapped=yes", BY_HAND, "thermometer: .* are swapped"),
    ("homing", "supply.current_gain=10", {}, "supply current: .* 400 mA"),
    ("second-generation", "supply.current_gain=0.6", {}, "supply current: .* declares 55 mA"),
    ("epirb", "fault.loose_cable=0", {}, "reception: the oscilloscope shows the beacon.* cables"),
    ("vhf-dsc", "fault.loose_cable=0", {}, "reception: the beacon draws its current.* cables"),
    ("vhf-dsc", "beacon.fails_below_c=40", {}, "reception: the beacon draws no current"),
    ("epirb", "analyzer.stale=yes", {}, "fresh captures: the analyzer .* twice"),
    ("homing", "oscilloscope.stale=yes", {}, "fresh records: the oscilloscope .* twice"),
    ("epirb", "analyzer.spur_dbm=-45", {}, "analyzer's spurs: with the beacon off"),
    ("epirb", "analyzer.compression_db=3.5 406.power_dbm=40.8", {}, "compression: .* 406 MHz .* compresses"),
    ("homing", "analyzer.compression_db=1", SWEPT_ONLY, "compression: .* compresses"),
    ("epirb", "fault.conducted_gain_db=4 406.power_dbm=32.8", {}, "path loss: .* paths.conducted.losses"),
    ("epirb", "fault.conducted_gain_db=-2.6", {}, "path loss: .* paths.conducted.losses"),
    ("homing", "fault.conducted_gain_db=2", {}, "path loss by the detector: .* paths.conducted.losses"),
    ("epirb", "fault.conducted_gain_db=30", {}, "reception: .* overloaded .* paths.conducted.losses"),
    ("epirb", "analyzer.reference_error=1e-4", {}, "carrier frequencies: .* reference is out, since"),
    ("second-generation", "analyzer.reference_error=-5e-6", {}, "carrier frequencies: .* reference is out, since"),
    ("vhf-dsc", "analyzer.reference_error=1e-4", {}, "carrier frequencies: .* reference is out, or else the beacon"),
    ("homing", "analyzer.reference_error=1e-4", SWEPT_ONLY, "carrier frequencies: .* reference is out, or else"),
    ("epirb", "analyzer.reference_wander=1e-8", {}, "reference stability: .* reference wanders"),
    ("homing", "analyzer.lost_samples=16", {}, "lost samples: .* loses samples"),
    ("vhf-dsc", "analyzer.lost_samples=1", {}, "lost samples: .* loses samples"),
    ("vhf-dsc", "analyzer.iq_swapped=yes", {}, "sign of frequency: .* I and Q are swapped"),
    ("epirb", "fault.scope_swap=satellite,ais", {}, r"oscilloscope channels: .*\(satellite\) carries AIS.* swapped"),
    ("homing", "fault.scope_swap=homer,light", {}, r"oscilloscope channels: .*\(light\) carries the homer.* swapped"),
    ("epirb", "fault.ais_detector_leak=0.2", {}, r"oscilloscope channels: .*\(ais\) sees the homer"),
    ("epirb", "fault.negative_detector=ais", {}, r"oscilloscope channels: .*\(ais\) goes negative"),
    ("second-generation", "fault.gnss_silent=yes", {}, "GNSS signal: .* GNSS simulator sends"),
    ("vhf-dsc", "fault.radiated_gain_db=10", {}, "radiated path: .* paths.radiated"),
    ("vhf-dsc", "fault.radiated_gain_db=-10", {}, "radiated path: .* paths.radiated"),
    ("vhf-dsc", "fault.turntable_stuck=yes", {}, "turntable: .* does not move"),
    ("vhf-dsc", "fault.mast_stuck=yes", {}, "mast: .* does not move"),
]


@pytest.mark.parametrize(("beacon", "settings", "bench", "cause"), FAULTS, ids=[f"{b}-{s}" for b, s, *_ in FAULTS])
def test_the_first_problem_names_the_cause(first_problem, beacon, settings, bench, cause):
    assert re.match(cause, first_problem(beacon, *settings.split(), **bench))


@pytest.mark.parametrize(("beacon", "sticks_s"), [("homing", 0), ("epirb", 1), ("vhf-dsc", 1)])
def test_a_stuck_relay_on_a_battery_bench_ends_everything_as_not_safe(commission, tmp_path, beacon, sticks_s):
    status, printed, names = commission(beacon, f"fault.relay_stuck={sticks_s}", **ON_BATTERY)
    assert (status, names["PROBLEM"]) == (1, {"relay"}), printed
    assert "stuck closed" in printed
    assert "NOT SAFE" in printed
    (stored,) = tmp_path.glob("commissioning/*/commissioning.json")
    assert json.loads(stored.read_bytes())["checks"][-1]["outcome"] == "PROBLEM"


def test_no_antenna_is_fitted_to_a_beacon_whose_relay_is_stuck(commission):
    _, printed, names = commission("vhf-dsc", "fault.relay_stuck=0")
    assert (names["PROBLEM"], names["not checked"]) == ({"relay"}, {"antenna range"}), printed


@pytest.mark.parametrize(
    ("reading", "cause"), [("air_c", "temperature step: .* heats and cools"), ("beacon_c", "thermometer: .* outside")]
)
def test_a_temperature_that_never_moves_is_found(first_problem, monkeypatch, reading, cause):
    monkeypatch.setattr(Chamber, reading, lambda chamber: 23.0)
    assert re.match(cause, first_problem("homing", **(PROBED if reading == "beacon_c" else {})))


@pytest.mark.parametrize(("stuck", "status", "problems"), [("no", 0, set()), ("yes", 1, {"turntable"})])
def test_the_operator_is_asked_about_a_turn_that_changes_no_level(commission, stuck, status, problems):
    settings = ("antenna.ripple_db=0", f"fault.turntable_stuck={stuck}")
    found, printed, names = commission("vhf-dsc", *settings, options=["--attended"])
    assert (found, names["PROBLEM"]) == (status, problems), printed
    assert ("the operator sees it there" in printed) == (stuck == "no")


@pytest.mark.parametrize(("stuck", "seen"), [("no", (90, 2)), ("yes", (0, 0.5))])
def test_the_scripted_operator_sees_where_each_axis_truly_stands(tmp_path, stuck, seen):
    truth = {"fault.turntable_stuck": stuck, "fault.mast_stuck": stuck}
    with harness.opened(tmp_path, truth=truth) as (_, session):
        bench = session.bench
        bench.connections.positioner.use(lambda positioner: (positioner.turn_to(90), positioner.raise_to(2)))
        azimuth_deg = bench.operator.read("azimuth", "deg", "Where does the beacon stand?")
        height_m = bench.operator.read("height", "m", "How high is the antenna?")
    assert (azimuth_deg, height_m) == pytest.approx(seen)


def test_what_needs_an_outside_standard_is_listed_as_not_shown(commission, tmp_path):
    faults = ("analyzer.reference_error=2e-6", "chamber.sensor_error_c=-8", "fault.photodiode_gain=10")
    status, printed, names = commission("epirb", *faults, "operator=absent")
    hidden = {"frequency reference", "chamber's sensor", "photodiode's gain"}
    assert (status, hidden <= names["not shown"]) == (0, True), printed
    assert all(name in printed.splitlines()[-1] for name in hidden)
    (stored,) = tmp_path.glob("commissioning/*/commissioning.json")
    checks = json.loads(stored.read_bytes())["checks"]
    assert {check["name"] for check in checks if check["outcome"] == "not shown"} == names["not shown"]


def test_the_beacons_own_frequency_errors_are_not_blamed_on_the_reference(commission):
    status, printed, names = commission("epirb", "406.offset_hz=1500", "406.residual=1e-8", "operator=absent")
    assert (status, "carrier frequencies" in names["not shown"]) == (0, True), printed
    assert "the scatter is the beacon's own" in printed


class Accepting(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.bodies.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.send_response(200)
        self.end_headers()

    def log_message(self, *arguments):
        """Keeps the test's output clean."""


NOTHING_BUT_A_SUPPLY = dict.fromkeys(("analyzer", "oscilloscope", "chamber", "positioner"), "none")


def test_a_trial_notice_is_sent(commission):
    pytest.importorskip("apprise")
    with HTTPServer(("127.0.0.1", 0), Accepting) as server:
        server.bodies, server.timeout = [], 60
        listener = threading.Thread(target=server.handle_request)
        listener.start()
        url = f"json://127.0.0.1:{server.server_port}/"
        status, printed, names = commission("homing", simulator=NOTHING_BUT_A_SUPPLY, notify=[url])
        listener.join()
    assert (status, "notices" in names["ok"]) == (0, True), printed
    assert "trial" in server.bodies[0]


def test_a_notice_that_is_not_delivered_is_a_problem(first_problem):
    pytest.importorskip("apprise")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"json://127.0.0.1:{deaf.getsockname()[1]}/"
        assert first_problem("homing", simulator=NOTHING_BUT_A_SUPPLY, notify=[url]).startswith("notices: ")
