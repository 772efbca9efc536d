"""The tables of what is worked out from declared data: the battery's pre-discharge and the oscillator's ageing."""

from dataclasses import dataclass

from reports import wording
from reports.conformance import Assessment, Entry
from reports.rows import Row, judged

BATTERY_IDS = (
    "battery.self_discharge_mah",
    "battery.self_tests_mah",
    "battery.gnss_self_tests_mah",
    "battery.standby_mah",
    "battery.other_losses_mah",
    "battery.loss_factor",
    "battery.pre_discharge_mah",
    "battery.declared_current_a",
    "battery.mean_current_a",
    "battery.discharge_current_a",
    "battery.pre_discharge_h",
    "battery.life_h",
    "battery.beyond_declared_h",
)
AGEING_IDS = ("ageing.offset_hz", "ageing.residual", "ageing.slope_per_min")


@dataclass(frozen=True)
class Line:
    title: str
    working: str
    value: str


@dataclass(frozen=True)
class Calculations:
    battery: list[Line]
    ageing: list[Row]


def calculations(assessment: Assessment) -> Calculations | None:
    limits = assessment.limits
    standing = [entry for entry in assessment.entries if not entry.superseded and in_tables(entry)]
    latest = {entry.reading.id: entry.reading for entry in standing}
    battery = [
        Line(wording.title_of(name, limits), latest[name].note, wording.value_text(latest[name]))
        for name in BATTERY_IDS
        if name in latest
    ]
    ageing = [
        Row(limits, wording.limit_named(judgement.limit, limits), entry, judgement, 1, judgement.verdict == "fail")
        for entry, judgement in judged(each for each in standing if each.reading.id in AGEING_IDS)
    ]
    return Calculations(battery, ageing) if battery or ageing else None


def in_tables(entry: Entry) -> bool:
    return entry.reading.id in BATTERY_IDS + AGEING_IDS and entry.reading.origin != "estimate"
