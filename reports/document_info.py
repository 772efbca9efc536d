"""One issue of the documents: what a report says of itself, beyond what the records hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path

from reports.conformance import Conformity
from reports.files import path_from
from reports.record import Run


@dataclass(frozen=True)
class Original:
    """How a run stood before it was judged again."""

    run_id: str
    report_number: str
    verdict: Conformity
    lifted: tuple[str, ...] = ()
    """The limits that it failed, and that were changed so that it meets them."""


@dataclass(frozen=True)
class Issue:
    """Where one issue of the documents goes, and what it says of its origin."""

    folder: Path
    """Where the documents go; their paths to the evidence start here."""
    digests: Mapping[str, str | None] = field(default_factory=dict)
    """By run id. None for a run that is not sealed."""
    originals: tuple[Original, ...] = ()
    changes: tuple[str, ...] = ()
    """What a rejudgement changed, in words."""
    day: date = field(default_factory=lambda: datetime.now(UTC).date())

    def path(self, run: Run, name: str) -> str:
        """A file of a run, as seen from the documents."""
        return _prefix(self.folder.absolute(), run.folder.absolute()) + name


@cache
def _prefix(folder: Path, run_folder: Path) -> str:
    path = path_from(folder, run_folder)
    return "" if path == "." else f"{path}/"
