"""What was observed of each signal: at which temperatures and voltages, and for what share of the long tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from limits.model import SET_VOLTAGE
from reports.conformance import Assessment, Entry
from reports.page.temperatures import degrees, temperature_of

OPERATING, SHARE, LONGEST = "soak.operating_h", "soak.observed_share", "soak.longest_unmeasured_s"
SIGNALS = {"homing": "Homer", "406": "406 MHz", "ais": "AIS", "dsc": "DSC", "light": "Light"}
"""The titles of the signals, by the prefix of their measurement ids."""
_MOST_LISTED = 6


@dataclass(frozen=True)
class Supplied:
    """The temperatures at which a signal was measured on one supply."""

    supply: str
    temperatures: str


@dataclass(frozen=True)
class Timed:
    """How much of one procedure's time in operation a signal was observed for."""

    procedure: str
    operating_s: float
    share: float
    longest_s: float
    """The longest time between two measurements."""


@dataclass(frozen=True)
class SignalView:
    title: str
    supplies: list[Supplied]
    procedures: list[Timed]


def signal_views(assessment: Assessment) -> list[SignalView]:
    """One view for each signal that was measured. An attempt that another has replaced is left out."""
    standing = [entry for entry in assessment.entries if not entry.superseded]
    views = []
    for signal, title in SIGNALS.items():
        if measured := [entry for entry in standing if _measures(entry, signal)]:
            views.append(SignalView(title, _supplies(measured), _procedures(standing, signal)))
    return views


def _measures(entry: Entry, signal: str) -> bool:
    reading = entry.reading
    was_judged = reading.verdict in ("pass", "fail") and reading.origin != "attested"
    return was_judged and reading.id.startswith(f"{signal}.")


def _supplies(entries: Sequence[Entry]) -> list[Supplied]:
    by_voltage: dict[float | None, list[Entry]] = {}
    for entry in entries:
        conditions = entry.reading.conditions
        if "supply_v" in conditions:
            by_voltage.setdefault(float(conditions.get(SET_VOLTAGE, conditions["supply_v"])), []).append(entry)
        elif conditions.get("power") == "battery":
            by_voltage.setdefault(None, []).append(entry)
    in_order = sorted(by_voltage, key=lambda set_v: (set_v is None, set_v))
    return [Supplied(_supply_text(by_voltage[each]), _temperatures_text(by_voltage[each])) for each in in_order]


def _supply_text(entries: Sequence[Entry]) -> str:
    """The voltages as they were read back."""
    read_v = [float(each.reading.conditions["supply_v"]) for each in entries if "supply_v" in each.reading.conditions]
    if not read_v:
        return "Its battery"
    return f"{min(read_v):g} V" if min(read_v) == max(read_v) else f"{min(read_v):g} to {max(read_v):g} V"


def _temperatures_text(entries: Sequence[Entry]) -> str:
    temperatures_c = sorted({found for entry in entries if (found := temperature_of(entry)) is not None})
    if not temperatures_c:
        return "Room temperature, which was not measured"
    if len(temperatures_c) <= _MOST_LISTED:
        return ", ".join(map(degrees, temperatures_c))
    widest_c = max(higher - lower for lower, higher in pairwise(temperatures_c))
    whole_range = degrees(temperatures_c[0], temperatures_c[-1])
    return f"{whole_range}: {len(temperatures_c)} temperatures, at most {widest_c} °C apart"


def _procedures(entries: Sequence[Entry], signal: str) -> list[Timed]:
    """Each stretch of operation records its length, and then the share and the longest time of each signal."""
    operating_s: dict[str, float] = {}
    observed_s: dict[str, float] = {}
    longest_s: dict[str, float] = {}
    stretch_s = 0.0
    for entry in entries:
        reading, procedure = entry.reading, entry.attempt.procedure
        if reading.id == OPERATING:
            stretch_s = 3600 * float(reading.value or 0.0)
        elif reading.id == SHARE and reading.conditions.get("signal") == signal:
            operating_s[procedure] = operating_s.get(procedure, 0.0) + stretch_s
            observed_s[procedure] = observed_s.get(procedure, 0.0) + stretch_s * float(reading.value or 0.0)
        elif reading.id == LONGEST and reading.conditions.get("signal") == signal:
            longest_s[procedure] = max(longest_s.get(procedure, 0.0), float(reading.value or 0.0))
    return [
        Timed(procedure, total_s, observed_s[procedure] / total_s, longest_s.get(procedure, total_s))
        for procedure, total_s in operating_s.items()
        if total_s
    ]
