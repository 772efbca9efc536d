"""The 406 MHz results in the order of a Cospas-Sarsat type approval summary, as C/S T.007 Table F.1 is recalled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reports.conformance import Assessment, ClauseResult, Entry
from reports.page.temperatures import Line, climate_of, line_of
from reports.rows import judged, worst_rows

_CLIMATES = ("cold", "ambient", "hot")
_STANDARDS = ("T.001", "T.018")
_SIGNAL = "satellite_signal operating_temperature"
_STABILITY = "406.frequency_hz 406.short_term 406.slope_per_min 406.residual 406.frequency_variation"


class _Group(NamedTuple):
    """One group of the table. Its names are separated by spaces."""

    title: str
    procedures: str = ""
    measurements: str = ""
    clauses: str = ""
    """Shown by their status."""


_GROUPS = (
    _Group("Power output", _SIGNAL, "406.power_dbm 406.power_rise_s 406.power_fall_s 406.power_before_dbm"),
    _Group("Digital message", _SIGNAL, "406.bit_sync 406.frame_sync 406.preamble_valid 406.bch_valid"),
    _Group(
        "Digital message generator",
        _SIGNAL,
        "406.period_s 406.coarse_period_s 406.period_mean_s 406.period_deviation_s 406.period_shortest_s "
        "406.period_longest_s 406.bit_rate_hz 406.chip_rate_hz 406.burst_s 406.preamble_s 406.first_burst_s",
    ),
    _Group(
        "Modulation",
        _SIGNAL,
        "406.polarity 406.rise_s 406.fall_s 406.phase_positive_rad 406.phase_negative_rad 406.symmetry "
        "406.iq_offset_chips 406.iq_imbalance 406.evm",
    ),
    _Group("Transmitted frequency", _SIGNAL, _STABILITY),
    _Group("Spurious emissions", _SIGNAL, "406.mask_margin_db 406.out_of_band"),
    _Group("VSWR", "load_mismatch", "406.frequency_hz", "T.001:2.3.7 T.018:2.3.4"),
    _Group(
        "Self-test",
        "self_test self_test_order",
        "self_test.bursts self_test.frame_sync self_test.burst_s self_test.default_position self_test.cycle_s",
        "T.001:4.5.4 T.001:4.5.4-indications T.018:4.5.4 T.018:4.5.4-indications",
    ),
    _Group("Thermal shock", "thermal_shock", f"406.power_dbm {_STABILITY}", "T.001:4.2.3 T.018:4.2.3"),
    _Group(
        "Operating lifetime at the lowest temperature",
        "battery_life",
        f"battery.life_h 406.power_dbm {_STABILITY}",
        "T.001:4.5.1 T.018:4.5.1",
    ),
    _Group("Temperature gradient", "gradient", f"406.power_dbm {_STABILITY}", "T.001:4.2.2 T.018:4.2.2"),
    _Group("Oscillator ageing", clauses="T.001:2.3.1-ageing T.018:2.3.1.1-ageing"),
    _Group("Protection against continuous transmission", clauses="T.001:2.3.8 T.018:2.3.5"),
    _Group("Satellite test"),
    _Group(
        "Antenna",
        "satellite_eirp",
        "406.eirp_share 406.eirp_low_elevation_share 406.gain_share",
        "T.001:2.3.3 T.018:2.4.3",
    ),
    _Group("Beacon coding", clauses="MSC.471:B3 T.001:3.3 T.018:3.2 T.018:3.4"),
    _Group(
        "Navigation",
        "gnss gnss_updates gnss_hold",
        "406.default_before_fix 406.first_position_s 406.position_error_m 406.update_interval_s 406.cold_start "
        "406.position_held_s",
        "T.001:4.5.5 T.018:4.5.5",
    ),
)


@dataclass(frozen=True)
class GroupView:
    title: str
    lines: list[Line]
    """Each has a cell for cold, ambient and hot."""
    clauses: list[ClauseResult]


def summary(assessment: Assessment) -> list[GroupView]:
    """Empty for a beacon without a 406 MHz signal, and for a run that measured nothing of it."""
    if not any(standard.family in _STANDARDS for standard in assessment.limits.standards):
        return []
    by_id = {result.clause.id: result for result in assessment.clauses}
    views = [
        GroupView(
            group.title,
            list(_lines(_entries(group, assessment), group.measurements.split(), assessment)),
            [by_id[name] for name in group.clauses.split() if name in by_id],
        )
        for group in _GROUPS
    ]
    return views if any(view.lines for view in views) else []


def _entries(group: _Group, assessment: Assessment) -> list[Entry]:
    procedures, measurements = group.procedures.split(), group.measurements.split()
    return [
        each for each in assessment.entries if each.attempt.procedure in procedures and each.reading.id in measurements
    ]


def _lines(entries: Sequence[Entry], order: list[str], assessment: Assessment) -> Iterator[Line]:
    columns = []
    for climate in _CLIMATES:
        pairs = judged(each for each in entries if climate_of(each, assessment) == climate)
        columns.append({row.limit.id: row for row in worst_rows(pairs, assessment.limits)})
    rows = {name: row for column in columns for name, row in column.items()}
    for name, row in sorted(rows.items(), key=lambda pair: (order.index(pair[1].reading.id), pair[0])):
        yield line_of(row.title_with_case, row, [column.get(name) for column in columns])
