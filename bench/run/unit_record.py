"""One unit's run folder while a process has it open, and the state with which that unit starts."""

from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime

from bench.clock import Clock
from bench.control.state import BeaconState, BenchState, ClimateState
from bench.results.recorder import Recorder
from bench.run import disk_space
from bench.run.commissioning_record import cite
from bench.run.options import RunRequest
from bench.run.record_header import make_header
from bench.run.resume import refuse_other_bench
from bench.run.safeguards import safeguarded
from reports import manifest
from reports.model import Event, InstrumentUsed, Progress
from reports.record import RecordWriter, Run


class UnitRecord:
    """The record of one unit. Making one refuses a bench that a resumed run did not have, and writes nothing."""

    def __init__(
        self, request: RunRequest, instruments: tuple[InstrumentUsed, ...], started: datetime, *, simulated: bool
    ) -> None:
        header = make_header(request, instruments, started, simulated=simulated)
        if request.earlier:
            refuse_other_bench(request, header, request.earlier.header)
        self.request = request
        self.header = request.earlier.header if request.earlier else header
        self.instruments = instruments
        """As the bench file has them now. A resumed run's header has them as they were at its start."""

    def open(self, stack: ExitStack, warn: Callable[[str], None], ended_safe: Callable[[], bool]) -> None:
        """Set up the safeguards, and open the database. `stack` closes them."""
        request = self.request
        if request.earlier:
            manifest.unseal(request.folder)
        disk_space.set_reserve_aside(request.folder)
        stack.callback(disk_space.release_reserve, request.folder)
        stack.enter_context(safeguarded(request, self.header, warn, ended_safe))
        self.writer = RecordWriter(request.folder, durable=not request.setup.self_simulated)
        stack.callback(self.writer.close)

    def begin(self, clock: Clock) -> None:
        """Write the header of a new run."""
        if not self.request.earlier:
            self.writer.begin(self.header, Progress(utc=clock.utc(), heartbeat=datetime.now(UTC)))

    def recorder(self, clock: Clock, on_event: Callable[[Event], None]) -> Recorder:
        """The recorder, which has what an earlier process recorded, or else what a new run must say at once."""
        request, setup = self.request, self.request.setup
        recorder = Recorder(
            request.folder,
            self.writer,
            clock,
            setup.limits,
            setup.rule,
            setup.bench,
            durable=not setup.self_simulated,
            simulated=self.header.simulated,
        )
        recorder.on_event = on_event
        if request.earlier:
            recorder.go_on_from(request.earlier)
            return recorder
        citation = cite(setup, self.header.instruments)
        for caveat in filter(None, [*setup.notes, citation.caveat]):
            recorder.caveat(caveat)
        if citation.obstacle:
            recorder.event("obstacle", citation.obstacle)
        return recorder

    def state(self, now_s: float) -> BenchState:
        """The state of the unit and of the station, as an earlier process left it or as a run begins."""
        earlier = self.request.earlier
        state = _stored_state(earlier) if earlier and earlier.resume.get("posture") else _first_state(self.request)
        if earlier:
            state.down_s += now_s - earlier.progress.time_s
        return state


def _stored_state(earlier: Run) -> BenchState:
    """The state that an earlier process left. What it knew of the beacon's silence no longer holds."""
    stored = earlier.resume["posture"]
    state = BenchState.model_validate(stored)
    state.beacon.may_be_active = True
    if "wiring_confirmed" not in stored["beacon"]:  # Releases 1.0 and 1.1 kept only the question that was waiting.
        state.beacon.wiring_confirmed = bool(earlier.attempts) and not earlier.resume.get("question")
    return state


def _first_state(request: RunRequest) -> BenchState:
    bench, ambient_c = request.setup.bench, request.setup.limits.number("ambient_c")
    supply = bench.instruments.supply
    beacon = BeaconState(
        power=bench.power,
        voltage_v=request.setup.beacon.nominal_v,
        battery_fresh=bench.power == "battery",
        switch_on=bench.switch_left_on,
        may_be_active=supply is not None and supply.channels.relay is not None,
        wiring_confirmed=False,
    )
    return BenchState(beacon=beacon, climate=ClimateState(commanded_c=ambient_c, target_c=ambient_c))
