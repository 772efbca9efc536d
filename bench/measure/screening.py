"""Looking through captures that are too many, or too coarse, to be recorded unless they show a fault."""

from collections.abc import Iterable

from bench.live import Bench
from bench.observation import Observation


def failing(bench: Bench, observation: Observation, measurement_ids: Iterable[str]) -> list[str]:
    """Those of the named findings that would fail if they were recorded."""
    values = observation.findings.values
    return [
        name
        for name in measurement_ids
        if name in values and bench.logbook.draft(name, values[name], observation.conditions_of(name)).verdict == "fail"
    ]
