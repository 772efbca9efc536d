"""The units that go through one procedure together. A unit on its own is a group of one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from bench.control.bench import Bench
from bench.errors import BENCH_FAULTS, BeaconSilentError, InputError, NotTestedError

ENDINGS = (*BENCH_FAULTS, InputError, NotTestedError, BeaconSilentError)
"""What ends a unit's attempt early, and lets the run go on."""

Drop = Callable[[Mapping[Bench, Exception]], None]
"""Ends the attempts of some units, each for its own cause."""


class Group:
    """Gives each unit its turn. One whose attempt ends early is dropped, and the others go on."""

    def __init__(self, benches: Sequence[Bench], drop: Drop | None = None) -> None:
        """Without `drop`, whatever ends an attempt is raised to the caller."""
        self.station = benches[0].station
        self._all = list(benches)
        self._dropped: set[Bench] = set()
        self._drop = drop

    @property
    def benches(self) -> list[Bench]:
        """The units that are still in the procedure."""
        return [bench for bench in self._all if bench not in self._dropped]

    def those(self, holds: Callable[[Bench], bool]) -> "Group":
        """The part of the group for which something holds. A unit that it drops is dropped from the whole."""
        part = Group(self._all, self._drop)
        part._all = [bench for bench in self.benches if holds(bench)]
        part._dropped = self._dropped
        return part

    def each(self, work: Callable[[Bench], object]) -> None:
        """Do something for one unit after another."""
        for bench in self._all:
            self.turn(bench, work)

    def turn(self, bench: Bench, work: Callable[[Bench], object]) -> None:
        """Do something for one unit, unless it has been dropped."""
        self.drop_faulty()
        if bench not in self._dropped:
            with self._ending([bench]), self.station.turn_of(bench.unit):
                work(bench)

    @contextmanager
    def together(self) -> Iterator[None]:
        """Around work on what the units share. Whatever ends it ends the attempts of them all."""
        with self._ending(self._all):
            yield
        self.drop_faulty()

    def drop_faulty(self) -> None:
        """Drop each unit in which a poll has found a fault while it was not its turn."""
        self._end({})

    @contextmanager
    def _ending(self, benches: Sequence[Bench]) -> Iterator[None]:
        try:
            yield
        except ENDINGS as error:
            if self._drop is None:
                raise
            self._end({bench: error for bench in benches if bench not in self._dropped})

    def _end(self, causes: dict[Bench, Exception]) -> None:
        kept = {bench: fault for bench in self.benches if (fault := bench.unit.take_fault())}
        if not (causes := kept | causes):
            return
        if self._drop is None:
            raise next(iter(causes.values()))
        self._dropped.update(causes)
        self._drop(causes)
