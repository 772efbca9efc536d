"""What the simulated bench's operator writes down in an inspection."""

from datetime import date, timedelta

from bench.setup.loading import Setup
from bench.steps.inspection import AIS_IDENTITY, HEX_ID
from limits.model import Inspection, Limit, Observed

_ANY_VALUE = "5"
"""In whatever unit the value's name gives."""
_BATTERY_LIFE = timedelta(days=5 * 365)


def scripted_values(setup: Setup, inspection: Inspection, label: str, today: date) -> dict[str, str]:
    """Values that meet their bounds, and the identities on the label."""
    identities = {HEX_ID: label, AIS_IDENTITY: setup.beacon.ais.mmsi if setup.beacon.ais else ""}
    found = {name: identities.get(name, "simulated") for name in inspection.observe}
    for name in found.keys() & inspection.judged.keys():
        observed = inspection.judged[name]
        limits = setup.limits.applying(observed.id, {})
        found[name] = str(today + _BATTERY_LIFE) if observed.kind == "date" else _inside(limits, observed)
    return found


def _inside(limits: list[Limit], observed: Observed) -> str:
    if choices := [each for limit in limits for each in limit.one_of]:
        return choices[0]
    lows = [limit.low for limit in limits if limit.low]
    highs = [limit.high for limit in limits if limit.high is not None]
    if not (lows or highs):
        return _ANY_VALUE
    value = (max(lows, default=0.0) + min(highs)) / 2 if highs else max(lows)
    return f"{round(value) if observed.kind == 'count' else value:g} {observed.unit}".rstrip()
