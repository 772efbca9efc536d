"""The run's database: SQLite, committed at each entry, so that a killed process loses nothing that it had taken."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, Literal
from urllib.parse import quote

from pydantic import ValidationError
from pydantic_core import to_json

from limits.errors import InputError
from reports.batch import refuse_batch
from reports.model import FORMAT, Attempt, DecodedMessage, Event, Header, Plot, Progress, Reading

DATABASE = "record.sqlite"
WRITE_AHEAD_LOG = f"{DATABASE}-wal"
"""Holds the latest entries until they are folded into the database."""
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
        if isinstance(entry, Reading) and entry.verdict == "fail":
            # A copy that leaves the write-ahead log behind must still hold the failure. This waits for no reader.
            self._fold_in("PASSIVE")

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
            # SQLite does not wait here for a reader such as the live page.
            for _ in range(_CLOSE_TRIES):
                with suppress(sqlite3.OperationalError):
                    self._database.execute("PRAGMA journal_mode = DELETE")
                    return
                time.sleep(0.1)
            # A reader has stayed, and so must the log's file. It is emptied, unless that reader is inside a
            # transaction; then its entries stay where they are, and are sealed as part of the record.
            self._database.execute("PRAGMA busy_timeout = 0")
            self._fold_in("TRUNCATE")

    def _fold_in(self, mode: Literal["PASSIVE", "TRUNCATE"]) -> None:
        """Copy the write-ahead log's entries into the database. If that fails, they are safe where they are."""
        with suppress(sqlite3.OperationalError):
            self._database.execute(f"PRAGMA wal_checkpoint({mode})").fetchall()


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
    lacks: tuple[str, ...] = ()
    """What its folder should hold and does not, in words. `documents.read_intact` finds this out."""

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


def keeps_write_ahead_log(folder: Path) -> bool:
    """Whether the record is still as a run has it while writing, or was left so by a kill or a lingering reader."""
    with _reading(folder) as database:
        (mode,) = database.execute("PRAGMA journal_mode").fetchone()
        return bool(mode == "wal")


def read_only_uri(path: PurePath) -> str:
    """An absolute path as SQLite opens it for reading.

    `as_uri` would make the server of a Windows share the URI's authority, which SQLite refuses. Here it stays in the
    path: `file:////server/share/...`.
    """
    posix = path.as_posix()
    rooted = posix if posix.startswith("/") else f"/{posix}"
    return f"file://{quote(os.fsencode(rooted), safe='/:')}?mode=ro"


@contextmanager
def _reading(folder: Path) -> Iterator[sqlite3.Connection]:
    path = folder / DATABASE
    if not path.is_file():
        refuse_batch(folder)
        raise InputError(f"{folder}: not a run folder, since it holds no {DATABASE}")
    try:
        with closing(sqlite3.connect(read_only_uri(path.resolve()), uri=True, timeout=30)) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > FORMAT:
                raise InputError(f"{path}: the record has format {version}; upgrade epirb-bench to read it")
            if version == 0:
                raise InputError(f"{path}: the record is empty, since its run was stopped before it began")
            yield database
    except (sqlite3.Error, ValidationError, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"{path}: the record is damaged ({str(error).splitlines()[0]})") from error
