"""The positions that a beacon sends, against the true one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure import ais
from bench.results.observation import Observation
from bench.results.plots import plot_curves
from bench.signals.ais import fixes, stale_flag
from bench.signals.findings import Estimate, UnusableCaptureError
from bench.signals.geodesy import distance_m
from bench.signals.table import AIS
from bench.steps.common import burst_tracker, switch_on

Truth = Callable[[float], tuple[float, float]]
"""Latitude and longitude by the bench's clock."""

KNOT_M_PER_S = 1852 / 3600
_SPARE_S = 120.0


def measure_positions(bench: Bench, observation_s: float, denial_s: float) -> None:
    """Compare the positions sent on 406 MHz and AIS with the truth, then take the GNSS signal away for a time."""
    truth = _start(bench, observation_s)
    _record_satellite_position(bench, truth)
    if bench.setup.beacon.ais:
        with bench.unbroken():
            packets = ais.listen(bench, observation_s)
            bench.beacon.gnss(on=False)
            lost_s = bench.clock.now_s()
            packets += ais.listen(bench, denial_s)
        _record_ais_positions(bench, truth, packets, lost_s - observation_s, lost_s)


def _start(bench: Bench, observation_s: float) -> Truth:
    """Start the GNSS signal and activate the beacon, which starts cold."""
    position = bench.setup.true_position
    if position is None:
        raise NotTestedError("the bench file gives no surveyed point or track under gnss.")
    position(_patience_s(bench) + observation_s + _SPARE_S)  # Refuses a track that is too short.
    bench.beacon.gnss(on=True)
    on_s = bench.clock.now_s()
    switch_on(bench)
    return lambda time_s: position(max(time_s - on_s, 0.0))


def _record_satellite_position(bench: Bench, truth: Truth) -> None:
    """The first encoded position, against the nearest that the beacon has been: its age is not the receiver's error."""
    bench.announce("Waiting for a position at 406 MHz", _patience_s(bench))
    with bench.unbroken():
        while True:
            burst = burst_tracker(bench).next(full=True)
            message, age_s = burst.measured.findings.messages[0], bench.beacon.age_s()
            encoded = message.valid and message.fields.get("latitude") is not None
            if encoded or age_s > _patience_s(bench):
                break
    bench.recorder.message(message, burst.start.value)
    bench.record_value("406.position_encoded", encoded, captures=[burst.measured])
    if encoded:
        since_activation = burst.start.value - (bench.clock.now_s() - age_s)
        bench.record_value(
            "406.first_position_s", Estimate(since_activation, burst.start.sigma), captures=[burst.measured]
        )
        sent = message.fields["latitude"], message.fields["longitude"]
        error_m = min(
            distance_m(*sent, *truth(burst.start.value - ago_s)) for ago_s in np.arange(0.0, since_activation)
        )
        bench.record_value("406.position_error_m", Estimate(error_m, 0.0), captures=[burst.measured])


def _record_ais_positions(
    bench: Bench, truth: Truth, packets: Sequence[Observation], start_s: float, lost_s: float
) -> None:
    messages = ais.messages(packets)
    speed_m_per_s = distance_m(*truth(start_s), *truth(start_s + 60)) / 60
    missing_m_per_s = max(bench.number("gnss.drift_kn") * KNOT_M_PER_S - speed_m_per_s, 0.0)
    try:
        renewed = fixes(messages, truth, until_s=lost_s, added_drift_m_per_s=missing_m_per_s)
        stale = stale_flag(messages, lost_s, until_s=bench.clock.now_s())
    except UnusableCaptureError as error:
        raise bench.silence("ais", str(error)) from error
    changes = _changes(packets)
    added = (
        f"The true position moves slower than the standard's drift, so each fix's age adds {missing_m_per_s:.2f} m/s."
    )
    bench.record_findings(renewed, "ais.fix_interval_s", captures=changes)
    bench.record_findings(
        renewed, "ais.position_error_m", captures=changes, note=added if missing_m_per_s > 0.05 else ""
    )
    bench.record_findings(stale, "ais.stale_after_s", "ais.stale_flag", captures=changes)
    for message in ais.messages(changes):
        bench.recorder.message(message)
    plot_curves(bench.recorder, AIS, renewed)


def _patience_s(bench: Bench) -> float:
    longest_s = bench.recorder.bounds("406.first_position_s")[1]
    return (longest_s if math.isfinite(longest_s) else 0.0) + _SPARE_S


def _changes(packets: Sequence[Observation]) -> list[Observation]:
    """The position reports that say something new."""
    kept, last = [], None
    for packet in packets:
        fields = packet.findings.messages[0].fields
        said = tuple(fields.get(name) for name in ("lat_deg", "lon_deg", "time_stamp"))
        if fields.get("time_stamp") is not None and said != last:
            kept.append(packet)
            last = said
    return kept
