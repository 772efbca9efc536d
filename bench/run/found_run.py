"""What a run folder says about its bench, however little of it can be read."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bench.control import instrument_log
from bench.run.bench_note import BENCH_NOTE, BenchNote, read_note
from bench.run.last_notices import DEFAULT_BENCH
from bench.run.left_running import is_left_running
from bench.run.record_header import SIMULATION
from bench.run.stored_bench import bench_from, salvaged_wiring
from bench.setup.bench_file import BenchFile
from limits.errors import InputError
from reports.batch import LISTING, batch_of, unit_folders
from reports.record import DATABASE, Run, read_run

_SIGNS_OF_A_RUN = (DATABASE, f"{DATABASE}-wal", BENCH_NOTE, instrument_log.FILE)
_DEPTH = 3
"""How many folders down a run or a batch is looked for, as in runs/customer/model/run."""
_SYSTEM_FOLDERS = ("lost+found", "System Volume Information", "$RECYCLE.BIN")
"""At the top of a disk, and closed to an ordinary account."""


class FoundBench(NamedTuple):
    file: BenchFile
    doubt: str = ""
    """Why these may not be the instruments that the run used."""


@dataclass(frozen=True)
class FoundRun:
    """A run folder, with whichever of its record and its note can be read."""

    folder: Path
    run: Run | None
    fault: str
    """Why the record cannot be read."""
    note: BenchNote | None

    @property
    def is_real(self) -> bool:
        """Whether it may have used instruments that outlast its process."""
        if self.run is None:
            return True
        simulated = "world" in self.run.resume or SIMULATION in self.run.header.settings
        return self.run.header.kind == "campaign" and not simulated

    @property
    def may_be_on(self) -> bool:
        """Whether anything speaks against its bench having been made safe. An unreadable record does."""
        return self.run is None or is_left_running(self.run) or bool(self.note and self.note.may_be_on)

    @property
    def source(self) -> str | None:
        """The bench file that it used."""
        noted = self.note.source if self.note else None
        return noted or (self.run.header.setup.get("bench") if self.run else None)

    @property
    def moment(self) -> dict[str, Any] | None:
        """When it was last known to have the bench."""
        recorded = self.run.resume.get("moment") if self.run else None
        return recorded or (self.note.moment if self.note else None)

    @property
    def port(self) -> int | None:
        """That of the RF switch, if the run used one."""
        noted = self.note.port if self.note else None
        return noted or (self.run.header.setup.get("port") if self.run else None)

    @property
    def home(self) -> Path:
        """The folder of its batch, or else its own."""
        return batch_of(self.folder) or self.folder

    def with_its_batch(self) -> list["FoundRun"]:
        """The runs of all the units in its batch, or else only this one."""
        folders = [each for each in unit_folders(self.home) if each.exists()] if self.home != self.folder else []
        return [self if each.name == self.folder.name else find_run(each) for each in folders] or [self]

    def view_of(self, file: BenchFile) -> BenchFile:
        """A bench file as the run's unit had it. Of one with positions, that is the position with the run's port."""
        if not file.positions:
            return file
        if self.port not in file.ports():
            raise InputError(f"{self.folder}: no position of the bench file is known to be that of this run")
        return file.at_position(file.ports().index(self.port) + 1)

    def bench(self) -> FoundBench | None:
        """Its instruments: from the note, else from the record, else from a bench file as that is today."""
        used = self.run.header.instruments if self.run else ()
        stored = [(self.note.wiring, self.note.used)] if self.note else []
        stored += [(self.run.header.setup.get("wiring"), used)] if self.run else []
        for wiring, instruments in stored:
            with suppress(InputError):
                if wiring:
                    return FoundBench(bench_from(wiring, self.source or DEFAULT_BENCH, instruments))
        for source in filter(None, (self.source, DEFAULT_BENCH)):
            with suppress(InputError, OSError):
                return FoundBench(
                    self.view_of(bench_from(salvaged_wiring(source), source, used)), self._doubt_about(source)
                )
        return None

    def _doubt_about(self, source: str) -> str:
        is_its_own = self.run is not None and source == self.source
        if self.run and is_its_own and Path(source).stat().st_mtime <= self.run.header.started.timestamp():
            return ""
        why = "has changed since the run began" if is_its_own else "is not known to be its bench file"
        return (
            f"The run does not hold its instruments' addresses, and {source} {why}. If that file names the right "
            f'instruments, confirm it with: epirb-bench safe "{self.folder}" --bench "{source}"'
        )


def is_run_folder(folder: Path) -> bool:
    return any((folder / name).exists() for name in _SIGNS_OF_A_RUN)


def find_run(folder: Path) -> FoundRun:
    try:
        return FoundRun(folder, read_run(folder), "", read_note(folder))
    except (InputError, OSError) as error:
        return FoundRun(folder, None, str(error), read_note(folder))


def run_folders(folder: Path, faults: list[str], depth: int = _DEPTH) -> Iterator[Path]:
    """The run folders in a folder, or that folder if it is one. What cannot be looked into is added to `faults`."""
    try:
        if is_run_folder(folder):
            yield folder
        elif depth > 0 or (depth == 0 and (folder / LISTING).exists()):
            for inner in sorted(folder.iterdir()):
                if inner.name not in _SYSTEM_FOLDERS and not inner.name.startswith(".") and not inner.is_file():
                    yield from run_folders(inner, faults, depth - 1)
    except OSError as error:
        faults.append(f"{folder}: cannot be searched for runs ({error.strerror})")
