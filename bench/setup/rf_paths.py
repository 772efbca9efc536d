"""From a level at the analyzer back to the beacon: cables, attenuators, antenna and range."""

import math
from collections.abc import Callable
from pathlib import Path

from bench.errors import InputError
from bench.files.corrections import Kind, read_correction
from bench.setup.bench_file import PathEntry, RadiatedPathEntry, Span
from bench.setup.plausible import require_between
from limits.parsing.fields import parse_quantity

DIPOLE_GAIN_DBI = 2.15
_FIELD_TO_EIRP_DB = 10 * math.log10(50 / 30)
"""V² = 50 Ω × P at the analyzer, E = V × antenna factor, and EIRP = (E d)² / 30 Ω in free space."""
LEAST_COUPLING_DB = 10.0
"""The loss of a fixture whose bench file gives none, until it is measured. The analyzer starts on its top range."""


class SignalPath:
    """A conducted path. Its corrections are interpolated and never extrapolated."""

    name = "conducted"
    """Its key under paths."""
    plausible_loss = Span(0, 90, "dB")
    """Of each part and of their sum. Nobody amplifies a beacon's output, so a negative loss has the wrong sign."""

    def __init__(self, entry: PathEntry, folder: Path, source: str, key: str = "") -> None:
        """`key` is where the bench file gives the losses, if not under paths."""
        self.entry = entry
        self._where = where = f"{source}: {key or f'paths.{self.name}'}"
        self.notes: list[str] = []
        """What was inferred or passed over in its tables, each led by the table's name."""
        self._losses = [self._correction(text, "loss", folder, f"{where}.losses") for text in entry.losses]

    def _correction(self, text: str, kind: Kind, folder: Path, where: str) -> Callable[[float], float]:
        if (folder / text).is_file():
            table = read_correction(folder / text, kind)
            self.notes += [f"{Path(text).name}: {note}" for note in table.notes]
            return table.at_db
        try:
            constant_db = parse_quantity(text, "dB" if kind == "loss" else "dB/m")
        except ValueError as error:
            raise InputError(f"{where}: there is no file {folder / text}, and as a constant, {error}") from error
        return lambda frequency_hz: constant_db

    def loss_db(self, frequency_hz: float) -> float:
        return sum(loss_db(frequency_hz) for loss_db in self._losses)

    def correction_db(self, frequency_hz: float) -> float:
        """What to add to the analyzer's reading."""
        return self.loss_db(frequency_hz)

    def check(self, frequency_hz: float) -> None:
        """Refuse a path that does not cover a carrier, or whose figures there are implausible."""
        for text, loss_db in zip(self.entry.losses, self._losses, strict=True):
            # A measured cable can show a gain as large as the measurement's own uncertainty.
            part_db = loss_db(frequency_hz)
            if -self.entry.uncertainty_db <= part_db < 0:
                continue
            self._require(f"losses: {Path(text).name}", part_db, self.plausible_loss, frequency_hz)
        if (total_db := self.loss_db(frequency_hz)) > 0:
            self._require("losses: their sum", total_db, self.plausible_loss, frequency_hz)

    def _require(self, what: str, value: float, span: Span, frequency_hz: float) -> None:
        try:
            require_between(f"{what} at {frequency_hz / 1e6:g} MHz", value, *span)
        except ValueError as error:
            raise InputError(f"{self._where}.{error}") from error


class FixturePath(SignalPath):
    """The rough loss through a fixture, which serves until a run has measured its coupling."""

    name = "fixture"

    def correction_db(self, frequency_hz: float) -> float:
        return self.loss_db(frequency_hz) if self.entry.losses else LEAST_COUPLING_DB


class RadiatedPath(SignalPath):
    """A path through the air, whose correction gives EIRP at the horizontal range."""

    name = "radiated"
    entry: RadiatedPathEntry
    plausible_loss = Span(-60, 90, "dB")
    """A preamplifier is a negative loss."""

    def __init__(self, entry: RadiatedPathEntry, folder: Path, source: str) -> None:
        super().__init__(entry, folder, source)
        self._antenna_factor_db = self._correction(
            entry.antenna_factor, "antenna-factor", folder, f"{self._where}.antenna_factor"
        )

    def correction_db(self, frequency_hz: float) -> float:
        range_db = 20 * math.log10(self.entry.range_m) + _FIELD_TO_EIRP_DB
        return super().correction_db(frequency_hz) + self._antenna_factor_db(frequency_hz) + range_db

    def check(self, frequency_hz: float) -> None:
        super().check(frequency_hz)
        self._require("antenna_factor", self._antenna_factor_db(frequency_hz), Span(-5, 60, "dB/m"), frequency_hz)
