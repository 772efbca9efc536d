"""How a run came out: each unit's reports, the closing lines, and the seal."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bench.run.options import RunRequest
from limits.errors import InputError
from reports import manifest
from reports.files import REPORT
from reports.wording import summary_lines, with_remark


@dataclass(frozen=True)
class UnitOutcome:
    """What one unit's reports say."""

    folder: Path
    page: Path
    result: str
    """Such as `Verdict: conforms`."""
    remark: str
    summary: list[str]
    does_not_conform: bool
    no_go: bool


class Outcome:
    """Writes the reports of a run's units, one after another, and keeps only what is printed of each."""

    def __init__(self, request: RunRequest, say: Callable[[str], None]) -> None:
        self._request = request
        self.units: dict[str, UnitOutcome] = {}
        """By serial, those whose reports could be written."""
        for unit in request.units:
            try:
                self.units[unit.setup.beacon.serial] = _publish(unit.folder)
            except (OSError, InputError) as error:
                say(f"The reports could not be written ({error}); make room and run: epirb-bench report {unit.folder}")

    @property
    def is_whole(self) -> bool:
        return len(self.units) == len(self._request.units)

    @property
    def headline(self) -> str:
        if not self.units:
            return "the reports could not be written"
        first = next(iter(self.units.values()))
        if self._request.batch_folder is None:
            return with_remark(first.result, first.remark)
        kind, _, _ = first.result.partition(": ")
        results = (f"{serial} {unit.result.partition(': ')[2]}" for serial, unit in self.units.items())
        return with_remark(f"{kind}: {', '.join(results)}", first.remark)

    @property
    def summary(self) -> list[str]:
        """The lines before the headline."""
        if self._request.batch_folder is None:
            return [line for unit in self.units.values() for line in unit.summary]
        return [f"{serial}: {line}" for serial, unit in self.units.items() for line in unit.summary]

    def seal(self) -> Path | None:
        """Seal each unit that has its reports, and write a batch's page. Returns the page to open first."""
        for unit in self.units.values():
            manifest.seal(unit.folder)
        if self._request.batch_folder:
            from reports.batch_page import publish_index

            return publish_index(self._request.batch_folder)
        return self.page

    @property
    def page(self) -> Path | None:
        """The first unit's page."""
        return next((unit.page for unit in self.units.values()), None)


def _publish(folder: Path) -> UnitOutcome:
    from reports import screening
    from reports.documents import publish

    assessment = publish(folder)
    page = screening.write_page(assessment) or folder / REPORT
    run = assessment.runs[-1]
    remarks = {"simulated": run.header.simulated, "interrupted": run.progress.state != "finished"}
    remark = ", ".join(word for word, holds in remarks.items() if holds)
    fails = assessment.verdict == "does-not-conform"
    if screening.is_screening(run):
        result = screening.result(run)
        return UnitOutcome(folder, page, f"Screening: {result}", remark, screening.causes(run), fails, result != "GO")
    return UnitOutcome(folder, page, f"Verdict: {assessment.verdict}", remark, summary_lines(assessment), fails, False)
