"""A thermometer's probes on the beacon and in the air."""

import numpy as np
import pytest

from bench.run.simulated_bench import ScriptedOperator
from bench.simulator.emulators import MODELS
from bench.simulator.plant.controls import Chamber
from bench.steps import settle, soak
from limits.errors import InputError
from reports.documents import publish
from tests.support import harness

PROBED = {"simulator": {"thermometer": "keysight-daq"}}
BY_HAND = {"simulator": {"thermometer": "keithley-daq6510", "chamber": "operator"}}
CALIBRATED = {"calibration_due": "2099-01-01"}


def cold_soak(bench):
    settle(bench, -20)
    bench.record_value("soak.duration_h", 0.0, note="The soak begins.")
    soak(bench, 1.0)


def beacon_at_the_start_c(run):
    began_s = run.readings("soak.duration_h")[0].time_s
    return [values["beacon.temperature_c"] for _, time_s, values in run.run.history() if time_s <= began_s][-1]


@pytest.mark.parametrize("model", MODELS["thermometer"])
def test_a_soak_is_timed_from_when_the_beacon_itself_is_cold(tmp_path, model):
    probed = harness.run(tmp_path, cold_soak, bench={"simulator": {"thermometer": model}})
    plain = harness.run(tmp_path, cold_soak)
    assert -17.3 < beacon_at_the_start_c(probed) <= -17
    assert probed.run.progress.time_s > plain.run.progress.time_s + 300


def test_the_report_plots_the_beacons_temperature(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr("reports.drawing.thinned", lambda x, y: drawn.append(np.nanmin(y)) or (x, y))
    publish(harness.run(tmp_path, cold_soak, bench=PROBED).run.folder)
    assert drawn == pytest.approx([-20, -19.65], abs=0.15)


def test_a_beacon_that_never_gets_cold_is_no_soak(tmp_path, monkeypatch):
    monkeypatch.setattr(Chamber, "beacon_c", lambda chamber: 23.0)
    run = harness.run(tmp_path, cold_soak, bench=PROBED)
    assert (run.states(), run.readings("soak.duration_h")) == (["error"], [])
    assert "the beacon did not reach -20 °C" in run.run.attempts[0].note


@pytest.mark.parametrize(
    ("bench", "fault", "state"),
    [
        (PROBED, {"fault.dead": "thermometer@600"}, "error"),
        (PROBED, {"fault.dead": "thermometer@6000"}, "finished"),
        (PROBED, {"fault.reboot": "thermometer@600,thermometer@6000"}, "finished"),
        (BY_HAND, {"fault.dead": "thermometer@5000"}, "error"),
    ],
)
def test_a_lost_thermometer_ends_a_test_only_where_it_is_the_one_witness(tmp_path, bench, fault, state):
    run = harness.run(tmp_path, cold_soak, truth=fault, bench=bench)
    assert run.states() == [state]
    assert any("own temperature was not logged" in text for text in run.events("caveat"))


@pytest.mark.parametrize("truth", [{}, {"fault.excursion": 4500}])
def test_a_hand_set_chamber_is_watched_with_nothing_typed(tmp_path, monkeypatch, truth):
    monkeypatch.delattr(ScriptedOperator, "read")
    run = harness.run(tmp_path, cold_soak, truth=truth, bench=BY_HAND)
    (reading,) = run.readings("chamber.temperature_c")
    assert reading.value == pytest.approx(-20.2, abs=0.1)
    assert reading.uncertainty == pytest.approx(2 * 1.0 / 3**0.5, rel=0.02)
    assert any("soak starts again" in text for text in run.events("chamber")) == bool(truth)


@pytest.mark.parametrize(
    ("thermometer", "words"),
    [
        ({"channels": {"beacon": 103}}, "channel 103 is open"),
        ({"channels": {"beacon": 101}, "sensor": "PT100"}, "channel 101 is open"),
        ({"channels": {"beacon": 301}}, "it reported"),
        ({"channels": {"air": 102}}, "read by its own sensor"),
        ({"channels": {"beacon": 1}}, "101"),
        ({"channels": {}}, "give the channel of a probe"),
    ],
)
@pytest.mark.parametrize("model", MODELS["thermometer"])
def test_a_probe_that_cannot_work_is_refused_before_the_run(tmp_path, model, thermometer, words):
    with pytest.raises(InputError, match=words):
        harness.run(
            tmp_path, [], bench={"simulator": {"thermometer": model}, "instruments": {"thermometer": thermometer}}
        )


def test_check_reads_each_probe(tmp_path, cli):
    status, printed = cli("check", "--bench", harness.write_yaml(tmp_path, BY_HAND))
    assert status == 0
    assert "the beacon probe reads 23.3 °C" in printed
    assert "the air probe reads 22.8 °C" in printed
