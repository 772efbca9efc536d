"""The AIS locating transmitter (ITU-R M.1371-5 Annex 9): GMSK packets on two channels in turn."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.simulator.beacon.ais_message import NO_FIX_STAMP, Report, packet, position_report, safety_text
from bench.simulator.beacon.ais_schedule import BURST_MESSAGES, BURSTS_PER_CYCLE, SLOT_S, TEXT_BURSTS, AisSchedule, Slot
from bench.simulator.beacon.coding import Identity, checked_mmsi
from bench.simulator.beacon.emission import Emission, Span, Transmitter
from bench.simulator.beacon.navigator import Navigator
from bench.simulator.beacon.waveforms import Complex, Gate, Grid, bit_array, phasor_of_turns, ramp_progress
from bench.simulator.installation import TRACK_SPEED_KN
from bench.simulator.numerics import uniform
from bench.simulator.plant.state import Run, State
from bench.simulator.plant.timeline import Timeline
from bench.simulator.truth import Truth

CHANNELS_HZ = (161.975e6, 162.025e6)
BANDWIDTH_TIME = 0.4
RAMP_BITS = 8
DRIFT_PER_C = 0.012e-6

_HALF_WIDTH_HZ = 10e3
_POINTS_PER_BIT = 32
_FILTER_BITS = 2
_OFF_AMPLITUDE = 10 ** (-50 / 20)
_USUAL_PACKET_BITS = 228
_DROOP_SHARES = (0.8, 0.9)


class Ais(Transmitter):
    """A packet's time is the start of its slot, eight bits before the training sequence."""

    current_a = 0.5
    scope_channel = 3
    one_volt_dbm = 30.0

    def __init__(self, truth: Truth, schedule: AisSchedule, navigator: Navigator, identity: Identity) -> None:
        super().__init__(truth, "ais", CHANNELS_HZ)
        self._schedule, self._navigator, self._identity = schedule, navigator, identity
        self._mmsi = checked_mmsi(truth.text("ais.mmsi", truth.design.ais_mmsi or ""))
        self._bit_s = 1 / truth.number("ais.bit_rate_hz")
        off = ramp_progress(_OFF_AMPLITUDE)
        self._rise_s = truth.number("ais.ramp_up_s") / (ramp_progress(math.sqrt(0.8)) - off)
        self._fall_s = truth.number("ais.ramp_down_s") / (1 - off)
        # Room for the longest text and for every bit that could be stuffed in a position report.
        longest = len(packet(safety_text(self._mmsi, "?" * max(map(len, self._texts(identity.programmed))))))
        self._reach = self._gate(max(longest, _USUAL_PACKET_BITS + 12)).knots_s

    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        for slot in self._slots(run, start_s, end_s):
            yield slot.time_s + self._reach[0], slot.time_s + self._reach[-1]

    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        for slot in self._slots(run, start_s, end_s):
            conditions = timeline.conditions(slot.time_s)
            bits = packet(
                self._message(run, slot, conditions.state),
                bad_fcs=self.truth.flag("ais.bad_fcs"),
                bad_training=self.truth.flag("ais.bad_training"),
            )
            channel_hz = CHANNELS_HZ[0 if self.truth.flag("ais.single_channel") else slot.message % 2]
            emission = Emission(
                origin_s=slot.time_s,
                gate=self._gate(len(bits)),
                carrier_hz=channel_hz * (1 + DRIFT_PER_C * conditions.warming_c) + self.offset_hz,
                power_mw=self.power_mw(conditions),
                turns=uniform(self.truth.seed, "packet", run.number, slot.burst, slot.message),
                modulation=partial(self._modulation, bits),
                half_width_hz=_HALF_WIDTH_HZ,
            )
            yield from self.with_spur(emission)

    def _slots(self, run: Run, start_s: float, end_s: float) -> Iterator[Slot]:
        return self._schedule.slots(run, start_s - self._reach[-1], end_s - self._reach[0])

    def _gate(self, bits: int) -> Gate:
        full_s, falling_s = (RAMP_BITS - 1) * self._bit_s, (RAMP_BITS + bits) * self._bit_s
        return Gate.trapezium(full_s - self._rise_s, full_s, falling_s, falling_s + self._fall_s)

    def _modulation(self, bits: str, grid: Grid) -> Complex:
        """NRZI levels through a Gaussian filter set the frequency; the ramps carry a bare carrier."""
        levels = np.where(np.cumsum(bit_array(bits) == 0) % 2, 1.0, -1.0)
        usual_hz = self.truth.number("ais.deviation_hz")
        levels[:2] *= self.truth.number("ais.first_deviation_hz", usual_hz) / usual_hz
        levels[2:4] *= self.truth.number("ais.early_deviation_hz", usual_hz) / usual_hz
        offsets = np.arange(-_FILTER_BITS * _POINTS_PER_BIT, _FILTER_BITS * _POINTS_PER_BIT + 1) / _POINTS_PER_BIT
        gaussian = np.exp(-2 * (np.pi * BANDWIDTH_TIME * offsets) ** 2 / math.log(2))
        frequency = np.convolve(np.repeat(levels, _POINTS_PER_BIT), gaussian / gaussian.sum())
        turns = np.cumulative_sum(frequency, include_initial=True)
        turns *= usual_hz * self._bit_s / _POINTS_PER_BIT
        into_bits = grid.times() / self._bit_s - RAMP_BITS
        samples = phasor_of_turns(np.interp((into_bits + _FILTER_BITS) * _POINTS_PER_BIT, np.arange(len(turns)), turns))
        if droop_db := self.truth.number("ais.droop_db"):
            samples *= np.interp(into_bits / len(bits), _DROOP_SHARES, (1, 10 ** (droop_db / 20))).astype(np.float32)
        return samples

    def _texts(self, hex_id: str) -> tuple[str, str]:
        return self.truth.text("ais.active_text"), self.truth.text("ais.hex_id_text", hex_id[:15])

    def _message(self, run: Run, slot: Slot, state: State) -> str:
        if run.self_test:
            return self._test_message(slot)
        within = slot.burst % BURSTS_PER_CYCLE
        if slot.carries_text:
            texts = self._texts(self._identity.hex_id(state))
            return safety_text(self._mmsi, texts[(slot.message + TEXT_BURSTS.index(within)) % 2])
        fix = self._navigator.fix(run, state, slot.time_s)
        fresh = fix if fix and slot.time_s - fix.time_s <= self.truth.number("gnss.stale_after_s") else None
        timeout = BURSTS_PER_CYCLE - 1 - (0 if self.truth.flag("ais.frozen_timeout") else within)
        report = Report(
            mmsi=self._mmsi,
            status=self.truth.whole("ais.status"),
            position=fix.position if fix else None,
            speed_kn=TRACK_SPEED_KN * self.truth.flag("gnss.moving") if fix else None,
            course_deg=0.0 if fix else None,
            stamp=math.floor(fresh.time_s) % 60 if fresh else NO_FIX_STAMP,
            timeout=timeout,
            sub_message=self._sub_message(run, slot, timeout),
        )
        return position_report(report)

    def _test_message(self, slot: Slot) -> str:
        if slot.message in (0, BURST_MESSAGES - 1):
            return safety_text(self._mmsi, self.truth.text("ais.self_test_text"))
        status = self.truth.whole("ais.self_test_status")
        return position_report(Report(self._mmsi, status, None, None, None, NO_FIX_STAMP, timeout=0, sub_message=0))

    def _sub_message(self, run: Run, slot: Slot, timeout: int) -> int:
        """The clock's zero stands for midnight UTC."""
        if timeout == 0:
            burst_s = partial(self._schedule.burst_s, run)
            return round((burst_s(slot.burst + 1) - burst_s(slot.burst)) / SLOT_S)
        if timeout == 1:
            hour, minute = divmod(math.floor(slot.time_s / 60), 60)
            return hour % 24 << 9 | minute << 2
        return 0 if timeout % 2 else round(slot.time_s / SLOT_S) % round(60 / SLOT_S)
