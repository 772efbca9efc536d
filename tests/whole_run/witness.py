"""Watching one process of the bench from the side of the simulated world, and writing down the truth."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from bench.control.bench import Bench
from bench.control.unit import Unit
from bench.results.recorder import Recorder
from bench.run import run_clock
from bench.run.simulated_batch import BatchSimulation
from bench.run.simulated_bench import Simulation
from bench.simulator.beacon.dsc import Dsc
from bench.simulator.beacon.satellite import Satellite
from bench.simulator.emulators.faults import Moments
from bench.simulator.plant.state import BEACON_OUTPUT
from bench.simulator.plant.timeline import Timeline
from bench.simulator.world import World
from tests.whole_run.judging import outside_limits
from tests.whole_run.truth import Activation, Claim, Failure, MissingBurst, Spell


@contextmanager
def around(owner, name, wrapper):
    """Have `wrapper(original, ...)` called in place of a method."""
    original = getattr(owner, name)
    with mock.patch.object(owner, name, lambda *args, **kwargs: wrapper(original, *args, **kwargs)):
        yield


class Witness:
    """Adds to a run's truth all that happens in one process. `fault` is the beacon's, if it has one in this run."""

    _simulated_by = Simulation

    def __init__(self, truth, fault):
        self.truth = truth
        self._fault = fault
        self._simulation = None
        self._unjudged = None
        """The latest observation. Its nominal and declared values are added after it is made, so it waits."""

    @contextmanager
    def watching(self, gap_s):
        """`gap_s` is how long after the record's last entry this process starts."""
        with ExitStack() as stack:
            for owner, name, wrapper in (
                (self._simulated_by, "__init__", self._on_new_simulation),
                (World, "restore", self._on_restore),
                (Timeline, "apply", self._on_change),
                (Moments, "take", self._on_fault_due),
                (Bench, "observe", self._on_analysis),
                (Recorder, "add", self._on_reading),
            ):
                stack.enter_context(around(owner, name, wrapper))
            stack.enter_context(mock.patch.object(run_clock, "resume_gap_s", return_value=gap_s))
            yield

    @property
    def has_world(self):
        """False if the process has only read the record."""
        return self._simulation is not None

    @property
    def world(self):
        return self._simulation.world

    def now_s(self):
        return self.world.clock.now_s() if self._simulation else self.truth.time_s

    def claim(self, words):
        with self._simulation.rack.lock:
            return Claim(self.now_s(), words, self.world.transmitting())

    def finish(self):
        """Bring the truth up to the present, since the process is about to end."""
        self._judge_observation()
        if self._simulation:
            with self._simulation.rack.lock:
                self._follow_world()
                self.truth.world = self.world.snapshot()

    def _on_new_simulation(self, original, simulation, *args, **kwargs):
        original(simulation, *args, **kwargs)
        self._simulation = simulation

    def _on_restore(self, original, world, snapshot):
        """A kill does not take a real bench back to the last checkpoint, so it must not take this one back."""
        original(world, self.truth.world)

    def _on_change(self, original, timeline, change):
        if self._simulation is None:  # The world is still being built.
            original(timeline, change)
            return
        self._follow_world()
        was_active = timeline.state.active
        original(timeline, change)
        if timeline.state.active and not was_active:
            self.truth.activations.append(Activation(self.now_s(), self.truth.wiring_confirmed))

    def _follow_world(self):
        """Write down each epoch since the last call. Within one, only the temperatures and the charge move."""
        timeline, truth, now_s = self.world._timeline, self.truth, self.now_s()
        while truth.time_s < now_s:
            epoch = timeline.epoch(truth.time_s)
            start_s, truth.time_s = truth.time_s, min(epoch.end_s, now_s)
            if epoch.state.active:
                self._note_spell(epoch, start_s, truth.time_s, timeline.held(start_s))

    def _note_spell(self, epoch, start_s, end_s, held):
        state, run = epoch.state, epoch.state.run
        # The first condition brings the fault, and the second ends it.
        faulty = self._fault is not None and all(held[:1]) and not any(held[1:])
        coldest_c, hottest_c = sorted(map(epoch.beacon.at, (start_s, end_s)))
        supply_v = state.output(BEACON_OUTPUT).set_v if state.source == "supply" else None
        spell = Spell(run.number, run.start_s, start_s, end_s, faulty, coldest_c, hottest_c, supply_v)
        self.truth.spells.append(spell)
        if faulty and self._fault.key.endswith(".missing_burst") and run.number not in self.truth.missing_bursts:
            transmitters = self.world._variants[held].beacon.transmitters
            sender = next(each for each in transmitters if isinstance(each, Satellite | Dsc))
            index = self._fault.bad - 1
            times_s = (sender.time_s(run, each) for each in (index - 1, index, index + 1))
            self.truth.missing_bursts[run.number] = MissingBurst(*times_s)

    def _on_fault_due(self, original, moments, now_s):
        drawn_s = min(moments.times_s, default=None)
        if struck := original(moments, now_s):
            self.truth.strikes_s[drawn_s] = now_s
        return struck

    def _on_analysis(self, original, bench, *args, **kwargs):
        self._judge_observation()
        observation = original(bench, *args, **kwargs)
        self._unjudged = bench.recorder, bench.recorder.attempt.procedure, self.now_s(), observation
        return observation

    def _judge_observation(self):
        if self._unjudged and self._fault:
            recorder, procedure, time_s, observation = self._unjudged
            for name, value in outside_limits(recorder, observation, self._fault.measurements.split()):
                self.truth.failures.append(Failure(time_s, procedure, name, value, recorded=False))
        self._unjudged = None

    def _on_reading(self, original, recorder, entry):
        reading = original(recorder, entry)
        if reading.verdict == "fail":
            failure = Failure(self.now_s(), recorder.attempt.procedure, reading.id, reading.value, recorded=True)
            self.truth.failures.append(failure)
        return reading


class UnitWitness(Witness):
    """The witness of one unit of a batch. Each unit has one, which passes over what concerns the others."""

    _simulated_by = BatchSimulation

    def __init__(self, truth, fault, index):
        """`index` is the unit's place in the batch, from 0."""
        super().__init__(truth, fault)
        self._index = index
        self._recorder = None

    @contextmanager
    def watching(self, gap_s):
        with super().watching(gap_s), around(Unit, "__init__", self._on_new_unit):
            yield

    def finish(self):
        super().finish()
        if self._simulation:
            self.truth.hot_moves = self.world.room.hot_moves

    def _on_new_simulation(self, original, batch, setups, clock, seed, settings, states=()):
        """The unit's world goes on as the last process left it, and not from its last checkpoint."""
        states = list(states or [None] * len(setups))
        states[self._index] = self.truth.world
        original(batch, setups, clock, seed, settings, states)
        self._simulation = batch.units[self._index]

    def _on_restore(self, original, world, snapshot):
        original(world, snapshot)

    def _on_new_unit(self, original, unit, *args, **kwargs):
        original(unit, *args, **kwargs)
        if unit.setup.position.number == self._index + 1:
            self._recorder = unit.recorder

    def _on_change(self, original, timeline, change):
        if self._simulation and timeline is self.world._timeline:
            super()._on_change(original, timeline, change)
        else:
            original(timeline, change)

    def _on_analysis(self, original, bench, *args, **kwargs):
        if bench.recorder is self._recorder:
            return super()._on_analysis(original, bench, *args, **kwargs)
        return original(bench, *args, **kwargs)

    def _on_reading(self, original, recorder, entry):
        if recorder is self._recorder:
            return super()._on_reading(original, recorder, entry)
        return original(recorder, entry)
