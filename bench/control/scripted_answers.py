"""What the simulated bench's operator writes down in an inspection."""

from datetime import date, timedelta

from bench.setup.loading import Setup
from limits.model import Inspection, Limit, Observed

_BATTERY_LIFE = timedelta(days=5 * 365)


def scripted(setup: Setup, inspection: Inspection, given: dict[str, str], today: date) -> dict[str, str]:
    """The given answers, with values that meet their bounds and the beacon's own AIS identity."""
    found = dict(given)
    for name, observed in inspection.judged.items():
        limits = setup.limits.applying(observed.id, {})
        if name in found:
            found[name] = str(today + _BATTERY_LIFE) if observed.kind == "date" else _inside(limits, observed)
    if "AIS identity" in found and setup.beacon.ais:
        found["AIS identity"] = setup.beacon.ais.mmsi
    return found


def _inside(limits: list[Limit], observed: Observed) -> str:
    if choices := [each for limit in limits for each in limit.one_of]:
        return choices[0]
    lows = [limit.low + (not limit.low_inclusive) / 100 for limit in limits if limit.low is not None]
    highs = [limit.high for limit in limits if limit.high is not None]
    value = (max(lows, default=0.0) + min(highs)) / 2 if highs else max(lows, default=1.0)
    return f"{round(value) if observed.kind == 'count' else value:g} {observed.unit}".rstrip()
