"""The station: the instruments, the clock, the chamber and the safety that all the units of a run share."""

import math
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from bench.control.chamber import ChamberControl
from bench.control.connections import Connections
from bench.control.gaps import WatchedClock
from bench.control.operator_hours import OperatorHours
from bench.control.routing import Routing
from bench.control.safety import Safety
from bench.control.state import StationState
from bench.errors import BENCH_FAULTS, RunStopped
from bench.setup.working_hours import WorkingHours
from limits.model import LimitSet
from reports.model import EventKind, Progress

if TYPE_CHECKING:
    from bench.control.unit import Unit

POLL_EVERY_S = 60.0
"""How often the chamber is read, the ramp is stepped and a checkpoint is committed."""
VERIFY_SUPPLY_EVERY_S = 1800.0
"""How often the supply is read, besides before each failure, each switching off and each resume."""
READ_VOLTAGE_EVERY_S = 300.0
"""How often the output that feeds the beacon is read meanwhile."""
_POLL_NEEDS_S = 8.0
"""A real chamber is slow to talk to, so a poll waits for a pause this long rather than blur a burst's time."""
_POLL_OVERDUE_S = 120.0
_SHORTEST_WAIT_S = 1e-8
_SILENT_FOR_S = 300.0


class Station:
    """Keeps the time and the chamber for one or more units, and watches their supplies while any of them waits."""

    def __init__(
        self,
        connections: Connections,
        clock: WatchedClock,
        limits: LimitSet,
        hours: WorkingHours | None,
        state: StationState,
        store: Callable[[Progress], None],
    ) -> None:
        """`limits` give the chamber's tolerance and ambient. `store` commits a checkpoint to every unit's record."""
        self.connections = connections
        self.clock = clock
        self.state = state
        self.units: list[Unit] = []
        self.chamber = ChamberControl(connections, clock, limits, state, self)
        self.routing = Routing(self)
        self.safety = Safety(self)
        self.hours = OperatorHours(self, hours)
        self.until_s = math.inf
        """When the run must have ended, on its clock."""
        self._store = store
        self._working: Sequence[Unit] | None = None
        self._in_hand: Unit | None = None
        self._step: tuple[str, float | None] = "", None
        self._polled_s = self._verified_s = self._voltage_read_s = -math.inf
        for link in connections.links.values():
            link.on_recovery = self._recovered

    @property
    def working(self) -> Sequence["Unit"]:
        """The units that take part in the procedure in hand. Between procedures, all of them."""
        return self._working or self.units

    def work_with(self, units: Sequence["Unit"]) -> None:
        """Name the units of the procedure in hand, or none when it has ended. The others stay switched off."""
        self._working = list(units)

    @contextmanager
    def turn_of(self, unit: "Unit") -> Iterator[None]:
        """Around the work on one unit. A fault that a poll finds in another is kept for that one's turn."""
        before, self._in_hand = self._in_hand, unit
        try:
            yield
        finally:
            self._in_hand = before

    def event(self, kind: EventKind, text: str) -> None:
        """Enter an event in the record of each working unit."""
        for unit in self.working:
            unit.recorder.event(kind, text)

    def caveat(self, text: str) -> None:
        """Say once, in each working unit's report, what could not be checked."""
        for unit in self.working:
            unit.recorder.caveat(text)

    def note_gap(self, start_s: float, cause: str) -> None:
        """Record that no unit was observed from a time until now."""
        for unit in self.working:
            unit.gaps.note(start_s, cause)

    def note_stalls(self) -> None:
        """Record each stall as a gap. Like the time for which no process ran, it never counts towards a soak."""
        for stall in self.clock.take_stalls():
            self.state.down_s += stall.length_s
            for unit in self.working:
                unit.gaps.add(stall, "the software was frozen, or the computer was suspended")

    def observed_s(self) -> float:
        """The clock by which soaks are timed. It stands still while the software is not running."""
        self.note_stalls()
        return self.clock.now_s() - self.state.down_s

    def announce(self, step: str, duration_s: float | None = None) -> None:
        """Name the step in hand and how long it has to go, for the progress bar and the live page."""
        self._step = step, None if duration_s is None else self.observed_s() + duration_s
        self.checkpoint()

    def wait(self, duration_s: float) -> None:
        """Let time pass, polling the bench meanwhile."""
        # Rounding can leave a caller picoseconds short of its time, and it would then wait for ever on a virtual clock.
        end_s = self.clock.now_s() + (max(duration_s, _SHORTEST_WAIT_S) if duration_s > 0 else 0.0)
        while (left_s := end_s - self.clock.now_s()) > 1e-9:
            due_s = self._polled_s + POLL_EVERY_S - self.clock.now_s()
            if due_s < -_POLL_OVERDUE_S or (due_s < 1e-6 and left_s > _POLL_NEEDS_S):
                self.poll()
                continue
            self.clock.sleep(left_s if due_s < 1e-6 else min(left_s, due_s))

    def poll_if_due(self) -> None:
        if self.clock.now_s() >= self._polled_s + POLL_EVERY_S:
            self.poll()

    def poll_before(self, quiet_until_s: float) -> None:
        """Poll now if one is due, or would otherwise force its way in while a burst is being timed."""
        if quiet_until_s + _POLL_NEEDS_S >= self._polled_s + POLL_EVERY_S + _POLL_OVERDUE_S:
            self.poll()
        self.poll_if_due()

    def poll(self) -> None:
        """Check the supplies and the chamber, step the ramp, log the temperature and commit a checkpoint."""
        self._polled_s = self.clock.now_s()
        if self._polled_s > self.until_s:
            raise RunStopped("the --until time was reached")
        if self._polled_s >= self._verified_s + VERIFY_SUPPLY_EVERY_S:
            self._verified_s = self._voltage_read_s = self._polled_s
            self._verify_supplies(feed_only=False)
        elif self._polled_s >= self._voltage_read_s + READ_VOLTAGE_EVERY_S:
            self._voltage_read_s = self._polled_s
            self._verify_supplies(feed_only=True)
        with self.fault_of_all():
            self.chamber.poll()
        self._log_temperatures()
        self.checkpoint()

    def check_chamber_if_stale(self) -> None:
        """Read the chamber, with nothing set, if it has gone unread for longer than a beacon takes to follow it."""
        if self.clock.now_s() > self._polled_s + POLL_EVERY_S + _POLL_OVERDUE_S:
            with self.fault_of_all():
                self.chamber.check()

    @contextmanager
    def fault_of_all(self) -> Iterator[None]:
        """Around work on what the units share. A fault there ends the attempt of each one that is working."""
        try:
            yield
        except BENCH_FAULTS as error:
            for unit in self.working:
                if unit is not self._raises_for():
                    unit.keep_fault(error)
            raise

    def checkpoint(self) -> None:
        """Commit how far the run has got, and all that a resumed run needs."""
        self.note_stalls()
        step, end_s = self._step
        progress = Progress(
            time_s=self.clock.now_s(),
            utc=self.clock.utc(),
            heartbeat=datetime.now(UTC),
            silent_for_s=_SILENT_FOR_S,
            procedure=self._working[0].recorder.attempt.procedure if self._working else "",
            step=step,
            step_left_s=None if end_s is None else max(end_s - self.observed_s(), 0.0),
            temperature_c=self.chamber.measured_c,
        )
        self._store(progress)

    def checkpoint_if_possible(self) -> None:
        """As `checkpoint`, where a record that cannot be written must not keep the bench from being made safe."""
        with suppress(OSError, sqlite3.Error):
            self.checkpoint()

    def beacons_follow_the_air(self) -> bool:
        """Whether no beacon is outside the chamber, or is warmed by its own transmitters."""
        return not any(unit.beacon.active or unit.beacon.state.held_outside for unit in self.units)

    def _raises_for(self) -> "Unit | None":
        """The unit whose faults a poll raises at once: the one in hand, or else the only one that is working."""
        return self._in_hand or (self.working[0] if len(self.working) == 1 else None)

    def _verify_supplies(self, *, feed_only: bool) -> None:
        """Read each unit's outputs. One that has tripped is switched off, and the others go on."""
        in_hand = self._raises_for()
        for unit in (each for each in self.units if each is not in_hand):
            try:
                unit.beacon.verify_supply(feed_only=feed_only)
            except BENCH_FAULTS as error:
                unit.keep_fault(error)
                self.safety.switch_off_unit(unit)
                self.safety.require_known()
        if in_hand:
            in_hand.beacon.verify_supply(feed_only=feed_only)

    def _log_temperatures(self) -> None:
        followed = {"chamber.temperature_c": self.chamber.measured_c, "beacon.temperature_c": self.chamber.beacon_c}
        known = {name: value for name, value in followed.items() if value is not None}
        if known and not self.chamber.state.at_ambient:
            for unit in self.working:
                unit.recorder.history(self.clock.now_s(), known)

    def _recovered(self, role: str, lost_s: float, cause: str) -> None:
        """Note a link that has come back. A supply may have rebooted meanwhile, so it is read again."""
        if role in self.connections.outputs:
            self._verified_s = -math.inf
            for unit in self.units:
                unit.beacon.doubt_protection()
        self.event("link", f"Reconnected after: {cause}")
        self.note_gap(lost_s, f"the link to the {role} was down")
