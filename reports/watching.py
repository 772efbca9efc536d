"""The live page of a run. It is made from the record at each request, and nothing else is served."""

import ipaddress
import socket
import threading
from datetime import UTC, datetime
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import urlsplit

from limits.errors import InputError
from reports import wording
from reports.conformance import Assessment, assess
from reports.drawing import Picture, draw_history
from reports.numbers import format_value
from reports.page.histories import panels, read_histories
from reports.record import Run, read_run
from reports.rows import Row, judged, series, worst_rows
from reports.templating import render

REFRESH_S = 5
_EVENTS = 15
_LEAST_SILENCE_S = 10.0
"""For a record that has not yet said how long it may be silent."""
_DRAWING = threading.Lock()
"""matplotlib's style is global, and each request has a thread of its own."""


def live_page(folder: Path, now: datetime) -> str:
    try:
        run = read_run(folder)
        assessment = assess([run])
        followed, pictures = _followed(run), _pictures(run, assessment)
    except InputError as error:
        return render("watch.html", run=None, simulated=False, problem=str(error), refresh_s=REFRESH_S)
    progress = run.progress
    latest = {series(*pair): pair for pair in judged(assessment.entries)}
    quiet_s = max((now - progress.heartbeat).total_seconds(), 0.0)
    return render(
        "watch.html",
        run=run,
        simulated=run.header.simulated,
        refresh_s=REFRESH_S,
        now=now,
        quiet_s=quiet_s,
        silent=progress.state == "running" and quiet_s > (progress.silent_for_s or _LEAST_SILENCE_S),
        verdict=assessment.verdict,
        failures=[wording.describe_failure(group[0], assessment.limits) for group in wording.failures(assessment)],
        rows=sorted(worst_rows(latest.values(), assessment.limits), key=_newest_first),
        followed=followed,
        pictures=pictures,
        question=run.resume.get("question", ""),
        read_back=next((event.text for event in reversed(run.events) if event.kind == "safe"), ""),
        events=run.events[: -_EVENTS - 1 : -1],
    )


def _newest_first(row: Row) -> float:
    return -row.reading.time_s


def _pictures(run: Run, assessment: Assessment) -> list[Picture]:
    """The temperatures and powers of the latest procedure that has followed any for long enough to draw."""
    histories, quantities = read_histories(run), run.header.limits.quantities
    for attempt in reversed(run.attempts):
        history = {
            name: values
            for name, values in histories.get(attempt.number, {}).items()
            if name in quantities and quantities[name].unit in ("°C", "dBm", "dB")
        }
        entries = [entry for entry in assessment.entries if entry.reading.attempt == attempt.number]
        if found := panels(run, attempt, history, entries):
            with _DRAWING:
                return [draw_history(f"Temperature and power in {attempt.procedure}; dashed lines are limits", found)]
    return []


def _followed(run: Run) -> list[tuple[str, str, str, float]]:
    """The last of each value that the procedure in hand follows between its readings, with its limits and time."""
    limits, latest = run.header.limits, dict[str, tuple[float, float]]()
    for _, time_s, values in run.history(run.attempts[-1].number) if run.attempts else ():
        latest |= {name: (value, time_s) for name, value in values.items() if name in limits.quantities}
    rows = []
    for name, (value, time_s) in latest.items():
        on_it = dict.fromkeys(wording.limit_text(each, limits) for each in limits.limits if each.measurement == name)
        text = format_value(value, limits.quantities[name].unit)
        rows.append((wording.title_of(name, limits), text, "; ".join(on_it), time_s))
    return rows


class LiveServer(ThreadingHTTPServer):
    def __init__(self, folder: Path, host: str, port: int) -> None:
        self.folder, self._host = folder, host
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            raise InputError(f"cannot serve on {host} port {port}: {error.strerror or error}") from error

    def server_bind(self) -> None:
        """Without the base class's look-up of the host's name, which stalls where there is no network."""
        TCPServer.server_bind(self)

    @property
    def url(self) -> str:
        return f"http://{f'[{self._host}]' if ':' in self._host else self._host}:{self.server_address[1]}/"

    def answers_to(self, host_header: str) -> bool:
        """On loopback only local names count, so that no web page can read the run under a name of its own."""
        if not ipaddress.ip_address(str(self.server_address[0])).is_loopback:
            return True
        name = host_header.lower().removesuffix(f":{self.server_address[1]}").strip("[]")
        return name in (self._host.lower(), "localhost", "127.0.0.1", "::1")


class _Handler(BaseHTTPRequestHandler):
    server: LiveServer
    timeout = 30

    def do_GET(self) -> None:
        if not self.server.answers_to(self.headers.get("Host", "")):
            self.send_error(HTTPStatus.MISDIRECTED_REQUEST)
        elif urlsplit(self.path).path != "/":
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            page = live_page(self.server.folder, datetime.now(UTC)).encode()
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(page)))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(page)

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each refresh would bury the address."""
