"""The run's database: SQLite, committed at each entry, so that a killed process loses nothing that it had taken."""

import json
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json

from limits.errors import InputError
from reports.model import FORMAT, Attempt, DecodedMessage, Event, Header, Plot, Progress, Reading

DATABASE = "record.sqlite"
_TABLES = {Reading: "readings", Event: "events", DecodedMessage: "messages", Plot: "plots"}
_SCHEMA = """
CREATE TABLE state (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE attempts (number INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE history (number INTEGER PRIMARY KEY, attempt INTEGER NOT NULL, time_s REAL NOT NULL, json TEXT NOT NULL);
""" + "".join(f"CREATE TABLE {table} (number INTEGER PRIMARY KEY, json TEXT NOT NULL);" for table in _TABLES.values())
_CLOSE_TRIES = 100
_PUT_STATE = "INSERT OR REPLACE INTO state VALUES (?, ?)"


class RecordWriter:
    """Appends to a run's database. Without `durable` an entry outlives a killed process but not a power cut."""

    def __init__(self, folder: Path, *, durable: bool) -> None:
        self._database = sqlite3.connect(folder / DATABASE, timeout=30)
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")

    def begin(self, header: Header, progress: Progress) -> None:
        """Lay out a new record. It comes into being whole or not at all."""
        with self._database:
            self._database.executescript(f"BEGIN; {_SCHEMA} PRAGMA user_version = {FORMAT};")
            self._database.execute(_PUT_STATE, ("header", header.model_dump_json()))
            self._database.execute(_PUT_STATE, ("progress", progress.model_dump_json()))

    def add(self, entry: Reading | Event | DecodedMessage | Plot) -> None:
        with self._database:
            self._database.execute(f"INSERT INTO {_TABLES[type(entry)]} VALUES (NULL, ?)", (entry.model_dump_json(),))

    def put_attempt(self, attempt: Attempt) -> None:
        with self._database:
            row = (attempt.number, attempt.model_dump_json())
            self._database.execute("INSERT OR REPLACE INTO attempts VALUES (?, ?)", row)

    def add_history(self, attempt: int, time_s: float, values: Mapping[str, float]) -> None:
        """One row of the values that a long test follows over time, by measurement id."""
        with self._database:
            self._database.execute("INSERT INTO history VALUES (NULL, ?, ?, ?)", (attempt, time_s, json.dumps(values)))

    def checkpoint(self, progress: Progress, resume: Mapping[str, Any]) -> None:
        """Store where the run stands, with what the bench needs to go on from there."""
        with self._database:
            rows = [("progress", progress.model_dump_json()), ("resume", to_json(resume).decode())]
            self._database.executemany(_PUT_STATE, rows)

    def close(self) -> None:
        """Fold the write-ahead log in, so that the record is one file that reading never changes."""
        with closing(self._database):
            # SQLite does not wait here for a reader such as the live page. If one stays, so does the log.
            for _ in range(_CLOSE_TRIES):
                with suppress(sqlite3.OperationalError):
                    self._database.execute("PRAGMA journal_mode = DELETE")
                    return
                time.sleep(0.1)


@dataclass(frozen=True)
class Run:
    """A run's record as it stood when it was read."""

    folder: Path
    header: Header
    progress: Progress
    attempts: tuple[Attempt, ...]
    readings: tuple[Reading, ...]
    events: tuple[Event, ...]
    messages: tuple[DecodedMessage, ...]
    plots: tuple[Plot, ...]
    resume: dict[str, Any]

    def history(self, attempt: int | None = None) -> Iterator[tuple[int, float, dict[str, float]]]:
        """The (attempt, time_s, values) rows in order, read one at a time since a soak has very many."""
        with _reading(self.folder) as database:
            query = "SELECT attempt, time_s, json FROM history WHERE ?1 IS NULL OR attempt = ?1 ORDER BY number"
            for number, time_s, text in database.execute(query, (attempt,)):
                yield number, time_s, json.loads(text)


def read_run(folder: Path) -> Run:
    """Read a run, whether it has finished, is still being written or was killed."""
    with _reading(folder) as database:
        database.execute("BEGIN")

        def rows(table: str) -> list[str]:
            return [text for (text,) in database.execute(f"SELECT json FROM {table} ORDER BY number")]

        state = dict(database.execute("SELECT name, json FROM state"))
        return Run(
            folder=folder,
            header=Header.model_validate_json(state["header"]),
            progress=Progress.model_validate_json(state["progress"]),
            attempts=tuple(map(Attempt.model_validate_json, rows("attempts"))),
            readings=tuple(map(Reading.model_validate_json, rows("readings"))),
            events=tuple(map(Event.model_validate_json, rows("events"))),
            messages=tuple(map(DecodedMessage.model_validate_json, rows("messages"))),
            plots=tuple(map(Plot.model_validate_json, rows("plots"))),
            resume=json.loads(state.get("resume", "{}")),
        )


@contextmanager
def _reading(folder: Path) -> Iterator[sqlite3.Connection]:
    path = folder / DATABASE
    if not path.is_file():
        raise InputError(f"{folder}: not a run folder, since it holds no {DATABASE}")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, timeout=30)) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > FORMAT:
                raise InputError(f"{path}: the record has format {version}; upgrade epirb-bench to read it")
            if version == 0:
                raise InputError(f"{path}: the record is empty, since its run was stopped before it began")
            yield database
    except (sqlite3.Error, ValidationError, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"{path}: the record is damaged ({str(error).splitlines()[0]})") from error
