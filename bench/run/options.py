"""What the options ask for, read and checked before an instrument is touched or a file is written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bench.run.left_running import is_left_running
from bench.run.moments import read_moment, read_start
from bench.run.simulated_bench import parse_settings
from bench.run.stored_bench import wiring_of
from bench.setup.loading import Setup, load_setup
from bench.setup.working_hours import WorkingHours
from limits.errors import InputError
from reports.record import Run

NO_DEADLINE = "none"
"""The value of --until that frees a resumed run from its deadline."""


@dataclass(frozen=True)
class Options:
    """The options of a run, as they were typed."""

    bench: str | None = None
    beacon: str | None = None
    units: Sequence[str] = ()
    limits: Sequence[str] = ()
    answers: str | None = None
    run_dir: str | None = None
    resume: bool = False
    sim_set: Sequence[str] = ()
    sim_seed: int | None = None
    until: str | None = None
    start: str | None = None
    hours: str | None = None
    unattended: bool | None = None
    procedures: Sequence[str] = ()
    selection: dict[str, Any] = field(default_factory=dict)
    """Which procedures were asked for, in the caller's terms. A resumed run that asks for none has the record's."""


@dataclass(frozen=True)
class RunRequest:
    """One run as it is asked for, with every file read."""

    setup: Setup
    folder: Path
    earlier: Run | None
    """The run to go on with."""
    settings: dict[str, str]
    seed: int
    until: str | datetime | None
    """As it was typed, or the instant that an earlier process made of that."""
    unattended: bool
    answers: str | None
    procedures: tuple[str, ...]
    """The laboratory's own, as full paths."""
    selection: dict[str, Any]
    start: datetime | None = None
    """When a plan, or a run on the simulated bench, begins. Otherwise that is now."""
    hours: WorkingHours | None = None
    """In place of the bench file's."""
    nightly: bool = False
    """A nightly run asks nobody anything, whatever the options say."""
    others: tuple["RunRequest", ...] = ()
    """In a batch, the first unit's request has those of the further units. Its options hold for them all."""
    batch_folder: Path | None = None
    """The folder that holds the run folders of a batch's units."""
    batch_serials: tuple[str, ...] = ()

    @property
    def units(self) -> tuple["RunRequest", ...]:
        """The request of each unit, in the order of their positions."""
        return self, *self.others

    @property
    def home(self) -> Path:
        """The folder that was named for the run: the batch's, or that of its only unit."""
        return self.batch_folder or self.folder

    @property
    def asks_nobody(self) -> bool:
        return self.unattended or self.nightly

    @property
    def working_hours(self) -> WorkingHours | None:
        """The hours to which the run keeps its calls of the operator."""
        return None if self.asks_nobody else self.hours or self.setup.bench.working_hours

    def as_nightly(self) -> "RunRequest":
        return replace(self, nightly=True)

    def deadline(self, now: datetime) -> datetime | None:
        """When the bench must be safe at ambient. Raises InputError if that has passed."""
        if isinstance(self.until, str):
            if (deadline := read_moment("--until", self.until, now)) <= now:
                raise InputError(f"--until {self.until}: that has passed; it is {now.astimezone():%Y-%m-%d %H:%M}")
            return deadline
        if self.until and self.until <= now:
            raise InputError(
                f"{self.home}: it had to end by {self.until.astimezone():%Y-%m-%d %H:%M}; give a new --until, or "
                f"--until {NO_DEADLINE}, or make the bench safe with epirb-bench safe {self.home}"
            )
        return self.until

    def kept(self, deadline: datetime | None) -> dict[str, Any]:
        """The options that a resumed run may change, and otherwise keeps."""
        return {
            "until": deadline and deadline.isoformat(),
            "unattended": self.unattended,
            "hours": self.hours and str(self.hours),
            "answers": self.answers,
            "procedures": self.procedures,
            "selection": self.selection,
        }

    @property
    def in_hand(self) -> str | None:
        """The procedure that was running when the earlier process was killed, or held the bench."""
        if self.earlier and is_left_running(self.earlier) and self.earlier.attempts:
            last = self.earlier.attempts[-1]
            return last.procedure if last.state == "running" else None
        return None

    def stored(self) -> dict[str, Any]:
        """What a resumed run reads again and must match, and what makes the bench safe without its file."""
        setup = self.setup
        return self._place_in_batch() | {
            "bench": setup.bench_source,
            "wiring": None if setup.self_simulated else wiring_of(setup.bench),
            "figures": setup.bench.figures(),
            "beacon": setup.beacon_source,
            "limits": list(setup.extra_limits),
            "declaration": setup.beacon.model_dump(mode="json"),
            "sim_set": self.settings,
            "sim_seed": self.seed,
            "selection": self.selection,
        }

    def _place_in_batch(self) -> dict[str, Any]:
        """The unit's port, on a bench with a switch, and its place in a batch."""
        position = self.setup.position
        found: dict[str, Any] = {"port": position.port} if position else {}
        if self.batch_serials:
            number, port = (position.number, position.port) if position else (1, None)
            found["batch"] = {"position": number, "port": port, "serials": list(self.batch_serials)}
        return found


def read_options(options: Options, earlier: Run | None, position: int = 1) -> RunRequest:
    """The run that the options ask for. What they leave out is taken from the `earlier` run, if it is resumed."""
    stored = earlier.header.setup if earlier else {}
    kept = earlier.resume.get("options", {}) if earlier else {}
    answers = str(Path(options.answers).absolute()) if options.answers else kept.get("answers")
    # A process that finished has done with its selection, so the run's first one holds again.
    selection = (kept if kept and earlier and earlier.progress.state != "finished" else stored).get("selection", {})
    setup = load_setup(
        options.bench or stored.get("bench"),
        options.beacon or stored.get("beacon"),
        options.limits or stored.get("limits", ()),
        options.answers or answers,
        position,
    )
    if (options.sim_set or options.sim_seed is not None) and not setup.self_simulated:
        raise InputError(f"--sim-set and --sim-seed are for the simulated bench, but {setup.bench_source} is in use")
    if options.start and earlier:
        raise InputError("--start is for a new run, and cannot go with --resume")
    folder = Path(options.run_dir) if options.run_dir else new_folder(setup.beacon.serial)
    if not options.resume:
        require_unused(folder)
    return RunRequest(
        setup=setup,
        folder=folder.absolute(),
        earlier=earlier,
        settings=stored.get("sim_set", {}) | parse_settings(options.sim_set),
        seed=stored.get("sim_seed", 0) if options.sim_seed is None else options.sim_seed,
        until=_until(options.until, kept.get("until")),
        unattended=kept.get("unattended", False) if options.unattended is None else options.unattended,
        answers=answers,
        procedures=tuple(str(Path(each).absolute()) for each in options.procedures or kept.get("procedures", ())),
        selection=options.selection or selection,
        start=read_start(options.start) if options.start else None,
        hours=_hours(options.hours or kept.get("hours")),
    )


def _until(typed: str | None, kept: str | None) -> str | datetime | None:
    if not typed:
        return datetime.fromisoformat(kept) if kept else None
    if typed.casefold() == NO_DEADLINE:
        return None
    read_moment("--until", typed, datetime.now(UTC))
    return typed


def _hours(text: str | None) -> WorkingHours | None:
    try:
        return WorkingHours.read(text) if text else None
    except ValueError as error:
        raise InputError(f"--hours {text}: {error}") from error


def require_unused(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is in use; name a new folder, or add --resume to continue the run in it")


def new_folder(label: str) -> Path:
    """A folder under runs/ that is named by the time and a label, such as a serial."""
    name = f"{datetime.now().astimezone():%Y-%m-%d_%H%M%S}_{re.sub(r'[^A-Za-z0-9-]+', '-', label)[:40]}"
    folders = (Path("runs", name if number == 1 else f"{name}_{number}") for number in range(1, 1000))
    return next(folder for folder in folders if not folder.exists())
