"""The search for AIS spurious emissions cannot pass a beacon because the analyzer covers a band in steps."""

import pytest

from bench.api import measure_ais_spurious
from tests.campaigns.trials_406 import FIRST
from tests.support import harness

SPURIOUS = "ais.spurious_dbm"
AIR_BAND = [108e6, 137e6]
SPUR_AT_136_MHZ = {"ais.spur_db": -20, "ais.spur_offset_hz": -26e6}


def search(tmp_path, truth, band=AIR_BAND, analyzer="keysight-x-series"):
    def spurious(bench):
        bench.beacon.activate()
        measure_ais_spurious(bench)

    options = {"bench": {"simulator": {"analyzer": analyzer}}, "parameters": {"ais.spurious_bands_hz": [band]}}
    return harness.run(tmp_path, spurious, harness.write_yaml(tmp_path, FIRST), truth, **options).readings(SPURIOUS)


@pytest.mark.parametrize("analyzer", ["keysight-x-series", "rs-fsw"])
def test_a_spur_at_the_far_end_of_a_band_fails(tmp_path, analyzer):
    (reading,) = search(tmp_path, SPUR_AT_136_MHZ, analyzer=analyzer)
    assert reading.verdict == "fail"
    assert reading.value == pytest.approx(10.5, abs=1)


@pytest.mark.parametrize("pause_s", [0.01, 0.015, 0.025])
def test_an_analyzer_that_steps_in_spite_of_the_command_never_passes_the_spur(tmp_path, pause_s):
    (reading,) = search(tmp_path, SPUR_AT_136_MHZ | {"analyzer.step_pause_s": pause_s})
    assert reading.verdict in ("fail", "inconclusive")


def test_an_analyzer_that_steps_passes_no_clean_beacon_either(tmp_path):
    (reading,) = search(tmp_path, {"analyzer.step_pause_s": 0.025})
    assert (reading.verdict, reading.note) == ("inconclusive", "The sweeps could not be timed to the packets.")


def test_a_band_wider_than_a_proof_sweep_can_be_is_searched_in_parts(tmp_path):
    readings = search(tmp_path, {"ais.spur_db": -20, "ais.spur_offset_hz": 170e6}, band=[180e6, 340e6])
    verdicts = {reading.conditions["band_mhz"]: reading.verdict for reading in readings}
    assert verdicts == {"180–260": "pass", "260–340": "fail"}
