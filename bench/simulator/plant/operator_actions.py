"""What the operator does to the beacon and its wiring."""

import math

from bench.simulator.plant.rules import started
from bench.simulator.plant.timeline import Timeline

ACTIONS = (
    "switch",
    "self-test",
    "cancel",
    "code",
    "power",
    "fresh-battery",
    "connect",
    "load",
    "gnss",
    "hold",
    "elevation",
)


def operate(timeline: Timeline, action: str, value: str | float | None) -> None:
    match action:
        case "switch":
            timeline.change(switch=_word(action, value, "on", "off") == "on")
        case "gnss":
            timeline.change(gnss_by_hand=_word(action, value, "on", "off") == "on")
        case "connect":
            timeline.change(connection=_word(action, value, "conducted", "radiated"))
        case "load":
            timeline.change(load=_word(action, value, "matched", "open", "short", "mismatch"))
        case "hold":
            timeline.change(hold_c=_number(action, value, -100, 200))
        case "elevation":
            timeline.change(elevation_deg=_number(action, value, 0, 90))
        case "power":
            _change_source(timeline, _word(action, value, "supply", "battery", "none"))
        case "fresh-battery":
            _change_battery(timeline)
        case "self-test":
            if timeline.state.powered and not timeline.state.active:
                variant = "" if value is None else _word(action, value, "gnss")
                timeline.apply(lambda state: started(state, self_test=True, variant=variant))
        case "cancel":
            if timeline.state.active:
                timeline.apply(lambda state: started(state, self_test=False, variant="cancel"))
        case "code":
            timeline.change(coded=str(value))
        case _:
            raise ValueError(f"the operator cannot do {action!r}; the actions are {', '.join(ACTIONS)}")


def _change_source(timeline: Timeline, source: str) -> None:
    """One source comes off before the other goes on, so the beacon starts afresh."""
    if source != timeline.state.source:
        timeline.change(source="none")
        timeline.change(source=source)


def _change_battery(timeline: Timeline) -> None:
    source = timeline.state.source
    timeline.change(source="none" if source == "battery" else source, battery_used=0.0)
    timeline.change(source=source)


def _word(action: str, value: str | float | None, *words: str) -> str:
    if not isinstance(value, str) or value not in words:
        raise ValueError(f"{action} takes one of {', '.join(words)}, not {value!r}")
    return value


def _number(action: str, value: str | float | None, low: float, high: float) -> float | None:
    if value is None:
        return None
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise ValueError(f"{action} takes a number from {low:g} to {high:g} or None, not {value!r}")
    return number
