"""The AIS transmitter's spurious emissions, which are there only during its packets.

A packet lasts 27 ms, and a sweep narrow enough to keep the noise under the limit takes longer. But packets come on a
fixed grid. So one sweep is aimed at each packet, each a little earlier than the last, until every frequency of the band
has been passed while a packet was on.

That holds only if the analyzer passes each frequency when its sweep time says so. One that covers a band in steps
reaches the far end late. So sweeps as wide as the widest band must first find the AIS carriers, at each of their ends.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bench.control.bench import Bench
from bench.measure import homing_swept
from bench.measure.ais import capture_ais
from bench.measure.burst_tracker import TRIGGER_BELOW_DB
from bench.results.entry import Entry
from bench.results.fixture import NOT_COUPLED
from bench.results.observation import Observation
from bench.results.uncertainty import COVERAGE_FACTOR
from bench.signals.findings import Estimate
from bench.signals.homing import swept
from instruments.roles import SweepSetup
from limits.errors import InputError
from reports.captures import Capture

RBW_HZ, FINE_RBW_HZ = 30e3, 10e3
_FINE_SPAN_HZ = 200e3
"""A line that the noise may have lifted over the limit is read again in the fine filter, over two points' width."""
CLEAR_HZ = 250e3
"""Nearer than this to another of the beacon's carriers, that signal's own mask stands in."""
_SWEEP_COUPLING = 2.5
"""A sweep takes this times span / RBW², which a Gaussian filter follows without loss."""
_STEP_S = 0.011
"""Packets alternate between the channels, and two steps are still less than a packet."""
_PACKET_S, _JITTER_S = 0.024, 0.03
"""A packet at full power, and how much the analyzer's delay may vary from one sweep to the next."""
_PERIOD_S, _BURST_GAP_S = 60.0, 5.0
_SEARCH_S, _AIMED_LOOK_S, _LAST_LOOK_S = 86.0, 0.4, 2.2
"""Zero-span looks at the channels: for one whole burst, for its first packet, and for its last."""
_CHANNELS_RBW_HZ = 300e3
_SET_UP_S = 3.0
_MOST_MISSES = 6
_WIDEST_SWEEP_HZ = 150e6
"""A proof sweep that ends at the carriers, near 162 MHz, can be little wider. A wider band is searched in parts."""
_STANDS_OUT_DB = 6.0
_MOST_IN_PACKETS = 4
"""No more sweeps than this pass one frequency during a packet."""
_ID = "ais.spurious_dbm"


class PacketSweeper:
    """Takes sweeps at chosen times before and into AIS packets."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        first, *_, last = bench.setup.carriers("ais")
        self.carrier = first._replace(frequency_hz=(first.frequency_hz + last.frequency_hz) / 2)
        self.heard_dbm = self.carrier.power_dbm - TRIGGER_BELOW_DB - bench.correction_db(self.carrier.frequency_hz)
        self._burst_s: list[float] = []
        """When the packets of some earlier burst came."""

    def sweeps(self, low_hz: float, high_hz: float, rbw_hz: float = RBW_HZ) -> list[Capture] | None:
        """Enough of them to see every frequency during a packet; None if the packets keep to no schedule."""
        setup, leads_s = _plan(low_hz, high_hz, rbw_hz)
        traces = list(self._aimed(setup, leads_s))
        return traces if len(traces) == len(leads_s) else None

    def finds_the_carriers(self) -> bool:
        """The proof that sweeps can be timed to the packets, at the far end of the widest band and at its near end."""
        span_hz = max(high_hz - low_hz for low_hz, high_hz in _bands_hz(self._bench))
        span_hz = max(span_hz, 2 * CLEAR_HZ)
        below_hz, above_hz = self.carrier.frequency_hz - CLEAR_HZ, self.carrier.frequency_hz + CLEAR_HZ
        at_far_end = self._finds_the_carriers_in(above_hz - span_hz, above_hz)
        return at_far_end and self._finds_the_carriers_in(below_hz, below_hz + span_hz)

    def _finds_the_carriers_in(self, low_hz: float, high_hz: float) -> bool:
        """Try the sweeps that a search of this band would take, the likeliest first, until one shows the carriers."""
        setup, leads_s = _plan(low_hz, high_hz, RBW_HZ)
        share_of_sweep = (self.carrier.frequency_hz - low_hz) / (high_hz - low_hz)
        best_lead_s = share_of_sweep * _sweep_s(setup.span_hz, RBW_HZ) - _PACKET_S / 2
        # A search needs two sweeps in a row within a packet, one for each channel. Its first and last prove only one.
        inner_leads_s = sorted(leads_s[1:-1], key=lambda lead_s: abs(lead_s - best_lead_s))
        return any(self._shows_the_carriers(trace) for trace in self._aimed(setup, inner_leads_s))

    def _shows_the_carriers(self, trace: Capture) -> bool:
        """The beacon's other signals may lie in the same sweep, so only the points near the channels count."""
        near = np.abs(homing_swept.frequencies_hz(trace) - self.carrier.frequency_hz) <= CLEAR_HZ
        return bool(trace.samples[near].max() > self.heard_dbm)

    def _aimed(self, setup: SweepSetup, leads_s: Sequence[float]) -> Iterator[Capture]:
        """One sweep for each lead, a burst at a time. It ends early if the packets keep to no schedule."""
        done = misses = 0
        while done < len(leads_s) and misses < _MOST_MISSES:
            taken = self._in_one_burst(setup, leads_s[done:])
            done += len(taken)
            misses = 0 if taken else misses + 1
            yield from taken

    def _in_one_burst(self, setup: SweepSetup, leads_s: Sequence[float]) -> list[Capture]:
        """Its first and last packets are looked at, to show that it came as foreseen; those between are swept."""
        bench = self._bench
        bench.poll_if_due()
        known_s, self._burst_s = self._burst_s or self._whole_burst(), []
        if not known_s:
            return []
        self._packets_s(_AIMED_LOOK_S)  # A sweep starts with its usual delay only once it has been set up.
        due_s = known_s[0] + _PERIOD_S * math.ceil((bench.now_s() + _SET_UP_S - known_s[0]) / _PERIOD_S)
        bench.wait(due_s - _AIMED_LOOK_S / 2 - bench.now_s())
        if not (seen_s := self._packets_s(_AIMED_LOOK_S)):
            return []
        spacing_s = _on_the_slot_grid(float(np.median(np.diff(known_s))))
        count = round((known_s[-1] - known_s[0]) / spacing_s) + 1
        packets_s = [seen_s[0] + number * spacing_s for number in range(count)]
        bench.analyzer.trace(self.carrier, setup)
        traces: list[Capture] = []
        for packet_s in packets_s[1:-1]:
            if len(traces) < len(leads_s) and (wait_s := packet_s - leads_s[len(traces)] - bench.now_s()) >= 0:
                bench.clock.sleep(wait_s)
                traces.append(bench.analyzer.trace(self.carrier, setup))
        bench.clock.sleep(max(packets_s[-1] - _LAST_LOOK_S * 3 / 4 - bench.now_s(), 0.0))
        if not self._packets_s(_LAST_LOOK_S):
            return []
        self._burst_s = packets_s
        return traces

    def _whole_burst(self) -> list[float]:
        start_s = self._bench.now_s()
        times_s = np.array(self._packets_s(_SEARCH_S))
        for burst_s in np.split(times_s, 1 + np.flatnonzero(np.diff(times_s) > _BURST_GAP_S)):
            if len(burst_s) > 2 and start_s + _BURST_GAP_S < burst_s[0] and burst_s[-1] < start_s + _SEARCH_S - 1:
                return [float(each) for each in burst_s]
        return []

    def _packets_s(self, duration_s: float) -> list[float]:
        """When packets begin, counted as a sweep's times are: from when it was asked for."""
        setup = SweepSetup(self.carrier.frequency_hz, 0, _CHANNELS_RBW_HZ, 0, duration_s)
        asked_s = self._bench.now_s()
        trace = self._bench.analyzer.trace(self.carrier, setup)
        on = trace.samples > self.heard_dbm
        return [asked_s + int(at) / trace.rate_hz for at in 1 + np.flatnonzero(on[1:] & ~on[:-1])]


def _sweep_s(span_hz: float, rbw_hz: float) -> float:
    return round(_SWEEP_COUPLING * span_hz / rbw_hz**2, 3) + _STEP_S


def _plan(low_hz: float, high_hz: float, rbw_hz: float) -> tuple[SweepSetup, list[float]]:
    """The sweep of a band, and the leads: how long before a packet each of its repetitions starts."""
    sweep_s = _sweep_s(high_hz - low_hz, rbw_hz)
    setup = SweepSetup((low_hz + high_hz) / 2, high_hz - low_hz, rbw_hz, 0, sweep_s)
    return setup, np.arange(-_JITTER_S - _PACKET_S / 2, sweep_s + _JITTER_S, _STEP_S).tolist()


def _lies_beside(carrier_hz: float, low_hz: float, high_hz: float) -> bool:
    """Whether all of a band is so near a carrier that the search leaves it out."""
    return carrier_hz - CLEAR_HZ <= low_hz and high_hz <= carrier_hz + CLEAR_HZ


def _bands_hz(bench: Bench) -> list[tuple[float, float]]:
    """The protected bands, each in equal parts that are no wider than a proof sweep can be."""
    bands_hz: list[tuple[float, float]] = []
    for low_hz, high_hz in bench.table("ais.spurious_bands_hz"):
        parts = max(math.ceil((high_hz - low_hz) / _WIDEST_SWEEP_HZ), 1)
        bands_hz += itertools.pairwise(np.linspace(low_hz, high_hz, parts + 1).tolist())
    return bands_hz


def _on_the_slot_grid(spacing_s: float) -> float:
    """A search is too coarse to time the spacing, so one that is near the standard's 75 slots is taken to be that."""
    return 2.0 if abs(spacing_s - 2.0) < _SEARCH_S / 500 else spacing_s


def measure_ais_spurious(bench: Bench) -> None:
    """The highest level in each protected band during packets. The same search must first find the carriers."""
    if bench.setup.sealed:
        bench.record_value(_ID, None, note=NOT_COUPLED)
        return
    sweeper = PacketSweeper(bench)
    bench.announce("AIS spurious emissions")
    proved = sweeper.finds_the_carriers()
    for low_hz, high_hz in _bands_hz(bench):
        band = {"band_mhz": f"{low_hz / 1e6:g}–{high_hz / 1e6:g}"}
        if any(_lies_beside(each.frequency_hz, low_hz, high_hz) for each in bench.setup.carriers()):
            bench.record_value(_ID, None, band, note="The whole band lies beside one of the beacon's carriers.")
            continue
        try:
            bench.correction_db(low_hz), bench.correction_db(high_hz)
        except InputError as error:
            bench.record_value(_ID, None, band, note=str(error))
            continue
        if not proved or (found := _search(bench, sweeper, low_hz, high_hz, RBW_HZ)) is None:
            if bench.analyzer.measures("ais"):
                capture_ais(bench)  # A transmitter that has stopped is silent, and not merely hard to time.
            note = "The sweeps could not be timed to the packets."
            bench.record_value(_ID, None, band, withheld="inconclusive", note=note)
            continue
        if (
            found.line_hz
            and 0 < found.level.value - bench.setup.limits.bounds(_ID)[1] < COVERAGE_FACTOR * found.level.sigma
        ):
            from_hz, to_hz = (
                max(found.line_hz - _FINE_SPAN_HZ / 2, low_hz),
                min(found.line_hz + _FINE_SPAN_HZ / 2, high_hz),
            )
            again = _search(bench, sweeper, from_hz, to_hz, FINE_RBW_HZ)
            found = again._replace(doubt=found.doubt) if again and again.line_hz else found
        note = f"At {found.line_hz / 1e6:.2f} MHz." if found.line_hz else "No emission is above the noise floor."
        entry = Entry(_ID, found.level, note=note, doubt_if_outside=found.doubt)
        bench.record_entry(entry, band, captures=[found.peaks])


class _Highest(NamedTuple):
    level: Estimate
    line_hz: float | None
    """None where it is only the noise."""
    doubt: str
    """Why it may not be the AIS transmitter's."""
    peaks: Observation


def _search(bench: Bench, sweeper: PacketSweeper, low_hz: float, high_hz: float, rbw_hz: float) -> _Highest | None:
    if (traces := sweeper.sweeps(low_hz, high_hz, rbw_hz)) is None:
        return None
    peaks = homing_swept.held(bench, traces, {})
    frequencies_hz, knots_hz = homing_swept.frequencies_hz(peaks.capture), np.linspace(low_hz, high_hz, 11)
    corrections_db = np.interp(frequencies_hz, knots_hz, [bench.correction_db(each) for each in knots_hz])
    clear = np.all([np.abs(frequencies_hz - each.frequency_hz) > CLEAR_HZ for each in bench.setup.carriers()], axis=0)
    peaks_dbm = np.where(clear, peaks.capture.samples + corrections_db, -np.inf)
    at = int(peaks_dbm.argmax())
    level_dbm, noise_dbm = float(peaks_dbm[at]), float(np.median(peaks_dbm[clear]))
    if level_dbm < noise_dbm + _STANDS_OUT_DB:
        return _Highest(Estimate(level_dbm, 0.0), None, "that is the bench's own noise.", peaks)
    seen = [trace.samples[at] > peaks.capture.samples[at] - _STANDS_OUT_DB for trace in traces]
    steady = sum(seen) > _MOST_IN_PACKETS
    doubt = "it is there between the packets too, so it may be the homer's." if steady else ""
    return _Highest(swept.held_peak_dbm(level_dbm, noise_dbm), float(frequencies_hz[at]), doubt, peaks)
