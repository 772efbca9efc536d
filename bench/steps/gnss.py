"""The positions that a beacon sends, against the true one."""

import math
from collections.abc import Sequence

from bench.control.bench import Bench
from bench.measure import ais
from bench.results.observation import Observation
from bench.results.plots import plot_curves
from bench.results.series import interval
from bench.signals.ais import fixes, stale_flag
from bench.signals.findings import UnusableCaptureError
from bench.signals.geodesy import distance_m
from bench.signals.table import AIS
from bench.steps.common import activate
from bench.steps.sent import Truth, first_position, give_signal, record_new_position

KNOT_M_PER_S = 1852 / 3600
_SPARE_S = 120.0


def measure_positions(bench: Bench, observation_s: float, denial_s: float) -> None:
    """Compare the positions sent on 406 MHz and AIS with the truth, then take the GNSS signal away for a time."""
    truth = give_signal(bench, _patience_s(bench) + observation_s + _SPARE_S)
    activate(bench)
    _record_satellite_position(bench, truth)
    if bench.setup.beacon.ais:
        with bench.unbroken():
            packets = ais.listen(bench, observation_s)
            bench.beacon.gnss(on=False)
            lost_s = bench.clock.now_s()
            packets += ais.listen(bench, denial_s)
        _record_ais_positions(bench, truth, packets, lost_s - observation_s, lost_s)


def _record_satellite_position(bench: Bench, truth: Truth) -> None:
    """When the first position is sent, and how true it is."""
    *without, last = heard = first_position(bench, _patience_s(bench))
    activated = bench.beacon.activated()
    bench.recorder.message(last.burst.findings.messages[0], last.time_s)
    bench.record_value("406.position_encoded", last.position is not None, captures=[last.burst])
    if "position.due_s" in bench.setup.limits.parameters:
        due_s = activated.value + bench.number("position.due_s")
        late = [each.burst for each in heard if each.position is None and each.time_s > due_s]
        bench.record_value("406.late_defaults", len(late), captures=late or [last.burst])
    waited = interval(activated, last.start)
    bench.record_value("406.first_position_s", waited, captures=[last.burst], at_least=last.position is None)
    if last.position is not None:
        record_new_position(bench, last, truth, without[-1].time_s if without else activated.value)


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
    longest_s = bench.setup.limits.bounds("406.first_position_s")[1]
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
