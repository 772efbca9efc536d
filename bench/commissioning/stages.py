"""The order of the checks. Each comes after those that it rests on, so that the first problem names the cause."""

from functools import cache, partial

from bench.commissioning import (
    analyzer,
    antenna_range,
    artefacts,
    channels,
    climate,
    gnss,
    latency,
    levels,
    oscilloscope,
    reception,
    reference,
    supply,
    switching,
)
from bench.commissioning.checklist import Checklist
from bench.errors import NotTestedError
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from instruments.abilities import Ability
from reports.captures import Capture

_FIXTURE = "fixture"
_HEARD = (supply.READ_BACK, artefacts.FRESH, _FIXTURE, reception.RECEPTION)
"""The checks without which the beacon is no signal source."""
_CAPTURED = (*_HEARD, reference.FREQUENCIES, analyzer.LOST_SAMPLES)
"""Those without which its signals cannot be analysed."""
_LEVELLED = (levels.COMPRESSION, reference.FREQUENCIES, levels.PATH_LOSS)
"""Those without which its power is not known."""


class Stages:
    """The checks of one bench, with the levels that the earlier ones find for the later."""

    def __init__(self, checklist: Checklist) -> None:
        self._checklist = checklist
        self._bench = bench = checklist.bench
        entries = bench.setup.bench.instruments.by_role()
        self._remote = {role for role, entry in entries.items() if entry.driver != BY_HAND}
        self._at_analyzer: reception.Levels = {}

    def make_all(self) -> None:
        self._plant()
        if self._checklist.may_check("the beacon's signals", after=(supply.READ_BACK,)):
            self._source()
            if self._checklist.may_check("analyzer and oscilloscope", after=self._source_checks()):
                self._analyzer()
                self._oscilloscope()
                self._schedules()
                self._antenna_range()
        if not self._bench.beacon.on_supply:  # The session's end switches the supply off, but asks nobody.
            with self._checklist.guarded(switching.name(self._bench)):
                self._bench.beacon.deactivate()

    def _source_checks(self) -> tuple[str, ...]:
        """The supply can stop a beacon whose relay is stuck. On its battery, such a beacon is out of control."""
        return _HEARD if self._bench.beacon.on_supply else (*_HEARD, switching.name(self._bench))

    def _plant(self) -> None:
        """The chamber comes first, before it has had time to pull a wrong reading to its set point."""
        checklist, bench = self._checklist, self._bench
        climate.check_climate(checklist)
        if "positioner" in self._remote:
            checklist.make(antenna_range.POSITIONER, partial(antenna_range.positioner, bench))
        if "analyzer" in self._remote:
            with checklist.guarded("alignment"):
                bench.analyzer.reset()
            checklist.make(artefacts.FRESH, partial(artefacts.analyzer_is_fresh, bench))
        if "supply" in self._remote:
            checklist.make(supply.READ_BACK, partial(supply.read_back, bench))

    def _source(self) -> None:
        """That the beacon is heard when it is on, and neither heard nor running when it is off."""
        checklist, bench = self._checklist, self._bench
        has_analyzer = "analyzer" in self._remote
        listens = has_analyzer and checklist.may_check(reception.RECEPTION, after=(artefacts.FRESH,))
        if listens and bench.setup.sealed:
            checklist.make(_FIXTURE, partial(reception.fixture, bench))
        if listens and checklist.may_check(reception.RECEPTION, after=(_FIXTURE,)):
            checklist.make(reception.RECEPTION, partial(reception.receive_all, bench, self._at_analyzer))
        heard = checklist.passed(reception.RECEPTION)
        if bench.beacon.on_supply and (heard or not has_analyzer):
            checklist.make("supply current", partial(supply.current, bench))
        if heard or not has_analyzer or supply.draws_current(bench):
            checklist.make(switching.name(bench), partial(switching.goes_silent, bench, by_analyzer=heard))

    def _analyzer(self) -> None:
        checklist, bench = self._checklist, self._bench
        if "analyzer" not in self._remote:
            return
        checklist.make("analyzer's spurs", partial(artefacts.own_spurs, bench))
        checklist.make(levels.COMPRESSION, partial(levels.compression, bench, self._at_analyzer))
        captures: dict[Carrier, Capture] = {}
        checklist.make(reference.FREQUENCIES, partial(reference.frequencies, bench, list(self._at_analyzer), captures))
        if not bench.setup.sealed and checklist.may_check(levels.PATH_LOSS, after=_LEVELLED):
            checklist.make(levels.PATH_LOSS, partial(levels.path_loss, bench, self._at_analyzer))
        if checklist.may_check("captures", after=_LEVELLED):
            analyzer.check_captures(checklist, self._at_analyzer, captures)

    def _oscilloscope(self) -> None:
        checklist, bench = self._checklist, self._bench
        if not (self._uses_oscilloscope() and checklist.may_check("oscilloscope", after=_CAPTURED)):
            return
        checklist.make(channels.FRESH, partial(channels.is_fresh, bench))
        if checklist.may_check(channels.CHANNELS, after=(channels.FRESH,)):
            checklist.make(channels.CHANNELS, partial(channels.identify, bench))
            if checklist.may_check("detectors", after=(channels.CHANNELS,)):
                oscilloscope.check_detectors(checklist)

    def _uses_oscilloscope(self) -> bool:
        beacon = self._bench.setup.beacon
        return bool(channels.wired(self._bench)) and bool(beacon.homing or beacon.satellite)

    def _schedules(self) -> None:
        """The oscilloscope's longest record takes minutes, so the analyzer follows the bursts while it runs."""
        checklist, bench = self._checklist, self._bench
        if not checklist.may_check("schedules", after=_CAPTURED):
            return
        starts = list[Estimate]()

        @cache  # Once only, whether or not the record has begun.
        def follow_bursts() -> None:
            if "analyzer" in self._remote:
                starts.extend(latency.check_bursts(checklist))
                self._messages()

        if checklist.passed(channels.CHANNELS) and (bands := oscilloscope.timing_detectors(checklist)):
            with checklist.guarded("burst times"):
                if not ("analyzer" in self._remote and Ability.IQ in bench.analyzer.abilities):
                    raise NotTestedError("the bench has no analyzer that can time a burst.")
                record = bands.record(bench.number("timing.record_s"), meanwhile=follow_bursts)
                checklist.make("burst times", partial(oscilloscope.burst_times, record, starts))
        follow_bursts()

    def _messages(self) -> None:
        """What takes several 406 MHz bursts of one activation."""
        checklist, bench = self._checklist, self._bench
        beacon = bench.setup.beacon
        if beacon.satellite is None or Ability.IQ not in bench.analyzer.abilities:
            return
        if beacon.gnss and bench.setup.bench.gnss:
            checklist.make("GNSS signal", partial(gnss.first_fix, bench))
        if beacon.satellite.generation == "1":
            checklist.make("reference stability", partial(reference.stability, bench))

    def _antenna_range(self) -> None:
        """Nobody is asked to fit an antenna to a beacon that the bench has failed to switch off."""
        checklist, bench = self._checklist, self._bench
        if not ("analyzer" in self._remote and "positioner" in bench.connections.links and bench.setup.radiated):
            return
        rests_on = (switching.name(bench), antenna_range.POSITIONER, *_LEVELLED)
        if checklist.may_check(antenna_range.RANGE, after=rests_on):
            powers_dbm = {
                carrier: level_dbm + bench.correction_db(carrier.frequency_hz)
                for carrier, level_dbm in self._at_analyzer.items()
            }
            with checklist.guarded(antenna_range.RANGE):
                antenna_range.check_radiated(checklist, powers_dbm)
