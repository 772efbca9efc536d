"""One whole beacon for each set of conditions, with schedules that run on from one to the next without a jump."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from bench.simulator.beacon.ais import Ais
from bench.simulator.beacon.assembly import Beacon
from bench.simulator.beacon.dsc import Dsc
from bench.simulator.beacon.homer import Homer
from bench.simulator.beacon.satellite import Satellite
from bench.simulator.conditions import Held, Settings
from bench.simulator.design import Design
from bench.simulator.numerics import first_index
from bench.simulator.path import Path
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Change
from bench.simulator.truth import Truth

Schedule = Callable[[Run, int], float]
"""The time of a run's event by its number: a burst, a flash, or the homer's switching on or off."""


class Variant(NamedTuple):
    """The beacon as it is while one set of conditions holds."""

    truth: Truth
    beacon: Beacon
    path: Path


def build_variants(design: Design, seed: int, settings: Settings, changes: list[Change]) -> dict[Held, Variant]:
    """`changes` is the list in which the timeline will note when the conditions change."""
    truths = {held: Truth(design, seed, settings.under(held)) for held in sorted(settings.possible())}
    variants = {
        held: Variant(truth, Beacon(truth), Path(truth, sealed=design.sealed)) for held, truth in truths.items()
    }
    if len(variants) > 1:
        for places in zip(*(_schedules(each.beacon) for each in variants.values()), strict=True):
            joined = _Joined({held: getattr(*place) for held, place in zip(variants, places, strict=True)}, changes)
            for held, (owner, method) in zip(variants, places, strict=True):
                setattr(owner, method, partial(joined.time_s, held))
    return variants


def _schedules(beacon: Beacon) -> Iterator[tuple[object, str]]:
    """Where a beacon keeps each of its schedules: an object, and the name of its method."""
    for part in beacon.transmitters:
        if isinstance(part, Satellite | Dsc):
            yield part, "time_s"
        elif isinstance(part, Homer):
            yield part, "edge_s"
        elif isinstance(part, Ais):
            yield part._schedule, "burst_s"
            yield part._navigator, "ais_burst_s"
    if beacon.light:
        yield beacon.light, "time_s"


class _Piece(NamedTuple):
    first: int
    schedule: Schedule
    offset_s: float


class _Joined:
    """One schedule for all variants. When a condition changes, the next event keeps its time, and the intervals after
    it are the new variant's.
    """

    def __init__(self, own: dict[Held, Schedule], changes: list[Change]) -> None:
        self._own, self._changes = own, changes
        self._made_for: tuple[Run, int, Change] | None = None
        self._pieces: list[_Piece] = []

    def time_s(self, held: Held, run: Run, index: int) -> float:
        if not (run.alerting and self._changes):
            return self._own[held](run, index)
        if self._made_for != (wanted := (run, len(self._changes), self._changes[-1])):
            self._pieces, self._made_for = self._join(run), wanted
        return _time_s(self._pieces, run, index)

    def _join(self, run: Run) -> list[_Piece]:
        later = [change for change in self._changes[1:] if change.time_s > run.start_s]
        pieces = [_Piece(0, self._own[self._changes[-1 - len(later)].held], 0.0)]
        for change in later:
            index, schedule = first_index(partial(_time_s, pieces, run), change.time_s), self._own[change.held]
            pieces.append(_Piece(index, schedule, _time_s(pieces, run, index) - schedule(run, index)))
        return pieces


def _time_s(pieces: list[_Piece], run: Run, index: int) -> float:
    piece = next(piece for piece in reversed(pieces) if piece.first <= index)
    return piece.schedule(run, index) + piece.offset_s
