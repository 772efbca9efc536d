"""What the options ask for, read and checked before an instrument is touched or a file is written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from bench.run.left_running import is_left_running
from bench.run.simulated_bench import parse_settings
from bench.run.stored_bench import wiring_of
from bench.setup.loading import Setup, load_setup
from limits.errors import InputError
from reports.record import Run

NO_DEADLINE = "none"
"""The value of --until that frees a resumed run from its deadline."""


@dataclass(frozen=True)
class Options:
    """The options of a run, as they were typed."""

    bench: str | None = None
    beacon: str | None = None
    limits: Sequence[str] = ()
    answers: str | None = None
    run_dir: str | None = None
    resume: bool = False
    sim_set: Sequence[str] = ()
    sim_seed: int | None = None
    until: str | None = None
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
    """A time of day as it was typed, or the instant that an earlier process made of one."""
    unattended: bool
    answers: str | None
    procedures: tuple[str, ...]
    """The laboratory's own, as full paths."""
    selection: dict[str, Any]
    nightly: bool = False
    """A nightly run asks nobody anything, whatever the options say."""
    others: tuple["RunRequest", ...] = ()
    """In a batch, the first unit's request has those of the further units. Its options hold for them all."""
    batch_folder: Path | None = None
    """The folder that holds the run folders of a batch's units."""

    @property
    def units(self) -> tuple["RunRequest", ...]:
        """The request of each unit, in the order of their positions."""
        return self, *self.others

    @property
    def home(self) -> Path:
        """The folder that was named for the run: the batch's, or that of its only unit."""
        return self.batch_folder or self.folder

    def deadline(self, now: datetime) -> datetime | None:
        """When the bench must be safe at ambient. Raises InputError if that has passed."""
        if isinstance(self.until, str):
            return now + timedelta(seconds=seconds_until(self.until, now))
        if self.until and self.until <= now:
            raise InputError(
                f"{self.folder}: it had to end by {self.until.astimezone():%Y-%m-%d %H:%M}; give a new --until, or "
                f"--until {NO_DEADLINE}, or make the bench safe with epirb-bench safe {self.folder}"
            )
        return self.until

    def kept(self, deadline: datetime | None) -> dict[str, Any]:
        """The options that a resumed run may change, and otherwise keeps."""
        return {
            "until": deadline and deadline.isoformat(),
            "unattended": self.unattended,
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
        return {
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


def read_options(options: Options, earlier: Run | None) -> RunRequest:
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
    )
    if (options.sim_set or options.sim_seed is not None) and not setup.self_simulated:
        raise InputError(f"--sim-set and --sim-seed are for the simulated bench, but {setup.bench_source} is in use")
    folder = Path(options.run_dir) if options.run_dir else _new_folder(setup)
    if not options.resume and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is in use; name a new folder, or add --resume to continue the run in it")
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
    )


def _until(typed: str | None, kept: str | None) -> str | datetime | None:
    if not typed:
        return datetime.fromisoformat(kept) if kept else None
    if typed.casefold() == NO_DEADLINE:
        return None
    seconds_until(typed, datetime.now(UTC))
    return typed


def seconds_until(time_of_day: str, now: datetime) -> float:
    """Until the clock on the wall next shows that time, whether or not summer time begins or ends meanwhile."""
    match = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", time_of_day.strip())
    if match is None:
        raise InputError(f"--until {time_of_day}: write a time of day on the 24-hour clock, such as 07:00")
    today = now.astimezone().replace(hour=int(match[1]), minute=int(match[2]), second=0, microsecond=0, tzinfo=None)
    ahead_s = (((today + timedelta(days=days)).astimezone() - now).total_seconds() for days in (0, 1))
    return next(seconds for seconds in ahead_s if seconds > 0)


def _new_folder(setup: Setup) -> Path:
    name = f"{datetime.now().astimezone():%Y-%m-%d_%H%M%S}_{re.sub(r'[^A-Za-z0-9-]+', '-', setup.beacon.serial)[:40]}"
    folders = (Path("runs", name if number == 1 else f"{name}_{number}") for number in range(1, 1000))
    return next(folder for folder in folders if not folder.exists())
