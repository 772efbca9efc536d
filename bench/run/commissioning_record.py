"""What a commissioning leaves beside the bench file, and how a run cites the latest."""

from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from bench.setup.loading import SHIPPED_BENCHES, Setup
from reports.model import InstrumentUsed

FOLDER = "commissioning"
FILE = "commissioning.json"
_REMEDY = "epirb-bench commission"


Outcome = Literal["ok", "PROBLEM", "not checked", "not shown"]
"""`not checked` is for what this commissioning left out, and `not shown` for what needs an outside standard."""


class Check(BaseModel):
    """One line of a commissioning."""

    name: str
    outcome: Outcome
    text: str
    """What was found and, for a problem, the fix."""


class Commissioning(BaseModel):
    """One commissioning that was finished, or had found a problem when it was stopped."""

    format: Literal[1] = 1
    software: str
    bench: str
    """The name of the bench file."""
    started: datetime
    duration_s: float
    instruments: tuple[InstrumentUsed, ...]
    signals: tuple[str, ...]
    """Those of the beacon that served as the source."""
    checks: tuple[Check, ...]

    def named(self, outcome: str) -> list[str]:
        return [check.name for check in self.checks if check.outcome == outcome]


class Citation(NamedTuple):
    """What a run's report says of the commissioning. Any part may be empty."""

    text: str
    caveat: str
    obstacle: str = ""
    """Why no run on this bench can conform: its latest commissioning found a problem."""


def folder_of(setup: Setup) -> Path:
    """Where a bench's commissionings are kept. A shipped bench has no file, so it uses the current folder."""
    return (Path() if setup.bench_source in SHIPPED_BENCHES else Path(setup.bench_source).parent) / FOLDER


def cite(setup: Setup, instruments: tuple[InstrumentUsed, ...]) -> Citation:
    for path in sorted(folder_of(setup).glob(f"*/{FILE}"), reverse=True):
        try:
            found = Commissioning.model_validate_json(path.read_bytes())
        except (OSError, ValidationError):
            return Citation("", f"The bench's commissioning in {path.parent.name} cannot be read; run {_REMEDY} again.")
        if found.bench == Path(setup.bench_source).name:
            text = f"{found.started:%Y-%m-%d %H:%M} UTC, in {FOLDER}/{path.parent.name}: {_tally(found)}"
            return Citation(text, _shortfall(found, setup, instruments), _obstacle(found))
    return Citation("", f"This bench has not been commissioned; {_REMEDY} does that.")


def _tally(found: Commissioning) -> str:
    not_shown = found.named("not shown")
    passed = f"{len(found.named('ok'))} of {len(found.checks) - len(not_shown)} checks passed"
    return f"{passed}; not shown: {', '.join(not_shown)}" if not_shown else passed


def _obstacle(found: Commissioning) -> str:
    if not (problems := found.named("PROBLEM")):
        return ""
    return f"The bench failed its commissioning ({', '.join(problems)}); correct that, and run {_REMEDY} again."


def _shortfall(found: Commissioning, setup: Setup, instruments: tuple[InstrumentUsed, ...]) -> str:
    then = {_identity(each) for each in found.instruments}
    faults = {
        "found a problem in": found.named("PROBLEM"),
        "did not check": found.named("not checked"),
        "was made with another model, unit or firmware of": [
            each.role for each in instruments if _identity(each) not in then
        ],
        "was made with a beacon that lacks": [
            signal.title for signal in setup.signals() if signal.name not in found.signals
        ],
    }
    return " ".join(f"The bench's commissioning {what}: {', '.join(names)}." for what, names in faults.items() if names)


def _identity(used: InstrumentUsed) -> InstrumentUsed:
    return used.model_copy(update={"calibration_due": None})
