import base64
import threading
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection

import matplotlib.colors
import matplotlib.image
import numpy as np
import pytest

from reports.drawing import RED
from reports.model import Event
from reports.watching import LiveServer, live_page
from tests.reports.pages import Page, chromium
from tests.reports.records import HOSTILE, Recorder

SILENT = "The run has gone silent"


@pytest.fixture
def recorder(tmp_path):
    recorder = Recorder(tmp_path / "run").modulation().procedure("battery_life", "running")
    recorder.writer.add_history(2, 100.0, {"homing.power_dbm": 17.25})
    recorder.writer.add(Event(time_s=70, kind="link", text=HOSTILE))
    step = {"procedure": "battery_life", "step": "Soak at -20 °C", "step_left_s": 5400, "temperature_c": -19.94}
    recorder.writer.checkpoint(recorder.progress(silent_for_s=300, **step), {})
    yield recorder
    recorder.writer.close()


@pytest.fixture
def server(recorder):
    with LiveServer(recorder.folder, "127.0.0.1", 0) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def request(server, method, path, **headers):
    connection = HTTPConnection(*server.server_address, timeout=30)
    connection.request(method, path, headers=headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def test_chromium_shows_the_run_in_progress(server, tmp_path):
    page = Page(chromium(tmp_path / "profile", "--dump-dom", server.url))
    for words in ("SIMULATED", "Running", "Soak at -20 °C", "1 h 30 min", "−19.9 °C", "17.25 dBm ≥ 13.98 dBm", HOSTILE):
        assert words in page.text
    assert "0.9310 ± 0.0040 ≥ 0.85 +0.0810 pass" in page.text
    assert SILENT not in page.text
    assert "refresh" in page.values("http-equiv")
    assert not {"script", "img", "link"} & {tag for tag, _ in page.tags}


def test_the_page_follows_the_record(server, recorder):
    assert "Failed so far" not in request(server, "GET", "/")[1]
    recorder.reading("homing.power_dbm", 12.0, 0.4)
    assert "Failed so far Homing peak envelope power: 12.00" in Page(request(server, "GET", "/")[1]).text


def test_silence_is_a_warning_only_while_the_run_should_be_writing(recorder):
    def after(seconds):
        return live_page(recorder.folder, datetime.now(UTC) + timedelta(seconds=seconds))

    assert SILENT not in after(100)
    assert SILENT in after(301)
    recorder.writer.checkpoint(recorder.progress(state="finished", safe=True), {})
    assert SILENT not in after(9999)
    assert "Finished: incomplete" in after(9999)


def test_a_record_that_is_gone_is_a_warning_too(tmp_path):
    assert "The run cannot be read" in live_page(tmp_path, datetime.now(UTC))


def test_nothing_but_the_page_is_served(server):
    for path in ("/record.sqlite", "/captures/0001.sigmf-meta", "/../run/record.sqlite"):
        assert request(server, "GET", path)[0] == 404
    assert request(server, "POST", "/")[0] == 501
    assert request(server, "GET", "/", Host="elsewhere.example")[0] == 421
    assert request(server, "GET", "/", Host=f"localhost:{server.server_address[1]}")[0] == 200


def test_a_port_in_use_is_unusable_input(server, recorder, cli):
    status, printed = cli("watch", recorder.folder, "--port", server.server_address[1])
    assert status == 2
    assert "cannot serve on 127.0.0.1" in printed


def test_chromium_draws_the_temperature_and_the_power(server, recorder, tmp_path):
    for minute in range(120):
        values = {"chamber.temperature_c": -minute / 6, "homing.power_dbm": 17 - minute / 100, "homing.depth": 0.9}
        recorder.writer.add_history(2, 200.0 + 60 * minute, values)
    (uri,) = Page(chromium(tmp_path / "profile", "--dump-dom", server.url)).values("src")
    drawn = base64.b64decode(uri.partition(",")[2]).decode()
    assert ("(°C)" in drawn, "(dBm)" in drawn, "depth" in drawn.casefold()) == (True, True, False)
    chromium(tmp_path / "profile", f"--screenshot={tmp_path / 'page.png'}", "--window-size=1000,1200", server.url)
    pixels = matplotlib.image.imread(tmp_path / "page.png")[..., :3]
    on_the_limit = np.abs(pixels - matplotlib.colors.to_rgb(RED)).max(axis=2) < 0.1
    dashes = np.count_nonzero(np.diff(on_the_limit.astype(int), axis=1) == 1, axis=1)
    longest = on_the_limit.sum(axis=1)
    assert ((dashes > 15) & (longest > 200)).any()  # The power's limit, which only a picture that is shown has.


def test_a_question_is_shown_while_it_waits(recorder):
    recorder.writer.checkpoint(recorder.progress(silent_for_s=300), {"question": HOSTILE})
    assert f"Waiting for the operator {HOSTILE}" in Page(live_page(recorder.folder, datetime.now(UTC))).text
    assert SILENT in live_page(recorder.folder, datetime.now(UTC) + timedelta(seconds=301))
