"""How any oscilloscope takes a record: armed, filling its pre-trigger memory, waiting, recording, stopped."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from bench.simulator.emulators.device import LONGEST_TRIGGER_WAIT_S, TIME_SLACK_S, TRIGGER_POLL_S, Wiring
from bench.simulator.emulators.noise import Noise
from bench.simulator.emulators.parameters import Choice, Problem, ScpiError, Stepped, require
from bench.simulator.emulators.scpi import ScpiDevice, StuckError

CHANNELS = 4
STEPS_PER_DIVISION = 25
TIME_BASE = Stepped(5e-9, 50, "S")
SOURCE = Choice(*(f"CHANnel{number}" for number in range(1, CHANNELS + 1)))

_NOISE_STEPS = 0.7
_AUTO_TRIGGER_S = 0.05
_SEARCH_SAMPLES = 20_000
_PIECE = 1 << 20

Phase = Literal["stopped", "running", "arming", "filling", "waiting", "recording"]


@dataclass
class Channel:
    on: bool = False
    scale_v: float = 1.0
    offset_v: float = 0.0
    position_div: float = 0.0
    coupling: str = "DC"
    impedance: str | float = "ONEM"
    inverted: bool = False
    bandwidth_limited: bool = False
    _probe: float = 1.0

    @property
    def probe(self) -> float:
        """The ratio that readings are multiplied by. The room's cables are all 1:1."""
        return self._probe

    @probe.setter
    def probe(self, ratio: float) -> None:
        self.scale_v *= ratio / self._probe
        self.offset_v *= ratio / self._probe
        self._probe = ratio

    @property
    def range_v(self) -> float:
        return self.scale_v * 8

    @range_v.setter
    def range_v(self, range_v: float) -> None:
        self.scale_v = range_v / 8

    @property
    def step_v(self) -> float:
        return self.scale_v / STEPS_PER_DIVISION


@dataclass
class Record:
    """The settings that a record was taken with, by which records compare. Its samples are made up when read."""

    channels: tuple[Channel, ...]
    duration_s: float
    before_s: float
    """From its start to the trigger."""
    depth: int
    seed: int = field(compare=False)
    start_s: float = field(default=math.nan, compare=False)

    def channel(self, number: int) -> Channel:
        require(self.channels[number - 1].on, Problem.CONFLICT)
        return self.channels[number - 1]


@dataclass
class _Run:
    record: Record
    armed_s: float
    ready_s: float
    searched_s: float
    latest_trigger_s: float
    triggered: bool = False


class Oscilloscope(ScpiDevice):
    DIVISIONS: ClassVar[int] = 10
    FASTEST_HZ: ClassVar[float]

    def __init__(self, wiring: Wiring) -> None:
        self._noise = Noise()
        self._stale_record: Record | None = None
        self._stale_steps: dict[tuple[int, int, range], NDArray[np.int16]] = {}
        super().__init__(wiring)

    def preset(self) -> None:
        self.channels = tuple(Channel(on=number == 0) for number in range(CHANNELS))
        self.division_s = 1e-4
        self.trigger_source, self.trigger_level_v, self.trigger_slope = "CHAN1", 0.0, "POS"
        self.trigger_sweep, self.trigger_kind = "AUTO", "EDGE"
        self.data_source = "CHAN1"
        self.was_triggered = False
        self.run()

    def depth(self) -> int:
        """The points that each channel's memory holds."""
        raise NotImplementedError

    def before_s(self) -> float:
        """From the left of the screen to the trigger."""
        raise NotImplementedError

    def middle_v(self, channel: Channel) -> float:
        """The voltage at the middle of the screen."""
        raise NotImplementedError

    def channel(self, number: int) -> Channel:
        require(1 <= number <= CHANNELS, Problem.HEADER_SUFFIX)
        return self.channels[number - 1]

    @property
    def screen_s(self) -> float:
        return self.division_s * self.DIVISIONS

    @screen_s.setter
    def screen_s(self, screen_s: float) -> None:
        self.division_s = TIME_BASE.round_up(screen_s / self.DIVISIONS)

    def points(self) -> int:
        return max(round(min(self.depth(), self.habits.memory_points, self.screen_s * self.FASTEST_HZ)), 1)

    def phase(self) -> Phase:
        if self._run is None:
            return "stopped" if self._running_since_s is None else "running"
        if self.now_s() + TIME_SLACK_S < self._run.armed_s:
            return "arming"
        if self.now_s() + TIME_SLACK_S < self._run.ready_s:
            return "filling"
        return "recording" if self._run.triggered else "waiting"

    def run(self) -> None:
        self._running_since_s: float | None = self.now_s()
        self._run: _Run | None = None
        self._record: Record | None = None

    def stop(self) -> None:
        """A record that was not finished is lost; a running oscilloscope keeps its last screen."""
        if self._running_since_s is not None and self.now_s() - self._running_since_s >= self.screen_s:
            self._record = self._last_screen()
        self._run = self._running_since_s = None

    def arm(self, *, auto: bool) -> None:
        """Start a single record. With `auto` it triggers itself if no edge comes."""
        record = self._new_record()
        armed_s = self.now_s() + self.habits.arm_lag_s
        ready_s = armed_s + max(record.before_s, 0)
        self._run = _Run(record, armed_s, ready_s, ready_s, ready_s + _AUTO_TRIGGER_S if auto else math.inf)
        self._record = self._running_since_s = None

    def force(self) -> None:
        """Trigger now, or as soon as the pre-trigger memory is full. Until it is armed, nothing happens."""
        if self._run and not self._run.triggered and self.phase() != "arming":
            self._trigger(self._run, max(self.now_s(), self._run.ready_s))

    def changed(self, path: str) -> None:
        if self._running_since_s is not None and path.startswith(("channel.", "division_s", "screen_s")):
            self._running_since_s = self.now_s()

    def catch_up(self) -> None:
        if (run := self._run) is None:
            return
        now_s = self.now_s()
        if not run.triggered:
            self._search(run, min(now_s, run.latest_trigger_s))
        if not run.triggered and now_s >= run.latest_trigger_s:
            self._trigger(run, run.latest_trigger_s)
        if run.triggered and now_s + TIME_SLACK_S >= self._end_s(run.record):
            self._record, self._run = run.record, None

    def await_record(self) -> None:
        give_up_s = self.now_s() + self.screen_s + LONGEST_TRIGGER_WAIT_S
        while run := self._run:
            if not run.triggered and self.now_s() >= give_up_s:
                raise StuckError
            left_s = self._end_s(run.record) - self.now_s()
            self.wiring.wait(left_s if run.triggered else TRIGGER_POLL_S)
            self.catch_up()

    def record(self) -> Record:
        """The finished record, or the latest screen of a running oscilloscope."""
        if self._running_since_s is not None:
            self.wiring.wait(self._running_since_s + self.screen_s - self.now_s())
            return self._last_screen()
        if self._record is None:
            raise ScpiError(Problem.NO_DATA)
        return self._record

    def layout(self) -> Record:
        """What a preamble describes: the finished record, or else the one that the settings would give."""
        return self._record or Record(self.channels, self.screen_s, self.before_s(), self.points(), seed=0)

    def steps(
        self, record: Record, number: int, points: int, wanted: range, rails: tuple[int, int]
    ) -> NDArray[np.int16]:
        """Part of a channel's record, thinned to `points`, in converter steps from the middle of the screen."""
        if not self.habits.stale:
            return self._converted(record, number, points, wanted, rails)
        if record != self._stale_record:
            self._stale_record, self._stale_steps = record, {}
        if (part := (number, points, wanted)) not in self._stale_steps:
            self._stale_steps[part] = self._converted(self._stale_record, number, points, wanted, rails)
        return self._stale_steps[part]

    def _converted(
        self, record: Record, number: int, points: int, wanted: range, rails: tuple[int, int]
    ) -> NDArray[np.int16]:
        channel, interval_s = record.channel(number), record.duration_s / points / (1 + self.habits.time_error)
        gain = (1 + self.habits.gain_error) * channel.probe * (-1 if channel.inverted else 1)
        rng = np.random.default_rng([record.seed, number, wanted.start])
        steps = np.empty(len(wanted), dtype=np.int16)
        for done in range(0, len(wanted), _PIECE):
            piece = wanted[done : done + _PIECE]
            volts = self.room.scope.volts(number, record.start_s + piece.start * interval_s, interval_s, len(piece))
            if channel.coupling == "AC":
                volts = volts - volts.mean()
            levels = volts * np.float32(gain / channel.step_v)
            levels -= np.float32(self.middle_v(channel) / channel.step_v)
            self._noise.add(levels, _NOISE_STEPS, rng, (record.seed, number, piece.start))
            steps[done : done + _PIECE] = np.clip(np.rint(levels), *rails)
        return steps

    def _end_s(self, record: Record) -> float:
        return record.start_s + record.duration_s / (1 + self.habits.time_error)

    def _new_record(self) -> Record:
        channels = tuple(replace(channel) for channel in self.channels)
        return Record(channels, self.screen_s, self.before_s(), self.points(), int(self.rng.integers(1 << 62)))

    def _last_screen(self) -> Record:
        return replace(self._new_record(), start_s=self.now_s() - self.screen_s)

    def _trigger(self, run: _Run, trigger_s: float) -> None:
        run.triggered = self.was_triggered = True
        run.record.start_s = trigger_s - run.record.before_s

    def _search(self, run: _Run, until_s: float) -> None:
        """Look for an edge in the time that has not been searched yet."""
        if until_s <= run.searched_s:
            return
        number, after_s, run.searched_s = int(self.trigger_source[-1]), run.searched_s, until_s
        interval_s = (until_s - after_s) / _SEARCH_SAMPLES
        volts = self.room.scope.volts(number, after_s, interval_s, _SEARCH_SAMPLES + 1)
        above = volts * self.channel(number).probe > self.trigger_level_v
        past = ~above if self.trigger_slope in ("NEG", "FALL") else above
        if len(edges := np.flatnonzero(past[1:] & ~past[:-1])):
            self._trigger(run, after_s + float(edges[0] + 1) * interval_s)
