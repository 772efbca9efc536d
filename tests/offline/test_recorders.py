"""What the readers infer reaches the user, and gaps are never measured as the beacon's."""

import json

import numpy as np
import pytest

from tests.offline import files
from tests.offline.test_satellite import CENTER_HZ, LONG
from tests.signals import ais_formulas as ais
from tests.signals import dsc_formulas as dsc

RATE_HZ = 16e3


def triggered(folder, parts, stamps, rate_hz=RATE_HZ, center_hz=CENTER_HZ):
    path = files.sigmf(folder, np.concatenate(parts), rate_hz, center_hz)
    meta = json.loads(path.read_text(encoding="utf-8"))
    starts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
    meta["captures"] = [
        {"core:sample_start": start, "core:frequency": center_hz, "core:datetime": f"2026-12-20T14:{stamp}Z"}
        for start, stamp in zip(starts, stamps, strict=True)
    ]
    path.write_text(json.dumps(meta), encoding="utf-8")
    return path


def with_quiet(burst, rate_hz=RATE_HZ):
    return files.placed([(0.1, burst)], rate_hz, len(burst) / rate_hz + 0.2, 1e-3)


def test_periods_across_gaps_come_from_the_time_stamps(analyze, tmp_path):
    part = with_quiet(LONG.capture(RATE_HZ))
    outcome = analyze(triggered(tmp_path, [part] * 3, ["00:00.000", "00:49.250", "01:34.250"]), "406")
    periods = outcome.all("406.period_s")
    assert [each["value"] for each in periods] == pytest.approx([49.25, 45], abs=1e-3)
    assert [each["verdict"] for each in periods] == ["pass", "fail"]
    assert outcome.having("fail") == {"406.period_s"}
    coarse = analyze(triggered(tmp_path, [part] * 2, ["00:00", "00:49"]), "406").one("406.period_s")
    assert coarse["uncertainty"] > 1 > 100 * periods[0]["uncertainty"]


def test_dsc_calls_keep_their_times_across_a_gap(analyze, tmp_path):
    part = with_quiet(dsc.burst(), dsc.RATE_HZ)
    outcome = analyze(triggered(tmp_path, [part] * 2, ["00:00.000", "00:30.000"], dsc.RATE_HZ, dsc.CHANNEL_HZ), "dsc")
    assert (len(outcome.json["messages"]), outcome.having("fail")) == (10, {"dsc.interval_s"})
    assert outcome.one("dsc.interval_s")["value"] == pytest.approx(30, abs=1e-3)


def test_ais_messages_keep_their_times_across_a_gap(analyze, tmp_path):
    part = with_quiet(ais.packet(rate_hz=80e3), 80e3)
    outcome = analyze(triggered(tmp_path, [part] * 2, ["00:00.000", "00:04.000"], 80e3, ais.CENTER_HZ), "ais")
    first, second = outcome.json["messages"]
    assert (second["time_s"] - first["time_s"], outcome.status) == (pytest.approx(4, abs=1e-3), 0)


def test_a_gap_is_not_measured_as_the_beacon_s_silence(analyze, tmp_path):
    part, stamps = with_quiet(LONG.capture(RATE_HZ)), ["00:00.000", "00:50.000"]
    assert analyze(triggered(tmp_path, [part, part[6000:]], stamps), "406").refused("a transmission meets the gap")
    assert analyze(triggered(tmp_path, [part, part], stamps), "homing").refused("would read as keying")


def test_where_the_rate_and_centre_came_from_is_said_everywhere(cli, tmp_path):
    path = tmp_path / "gqrx_20261220_143000_406031000_16000_fc.raw"
    LONG.capture(RATE_HZ).astype("<c8").tofile(path)
    note = "The centre frequency, 406031000 Hz, is from the file"
    assert note in cli("inspect", path).out
    assert cli("inspect", path, "--json").json["notes"][1].startswith(note)
    assert note in cli("analyze", path, "--signal", "406", "--report", tmp_path / "run").out
    assert note in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
