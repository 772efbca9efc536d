"""What is done between two bursts: the other signals' parts of a check, or a quick look."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure import ais, homing_iq, homing_swept, light
from bench.measure.burst_tracker import BurstTracker
from bench.measure.homer_methods import homer_method
from bench.results import ids
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.steps.fix_check import FixCheck

HOMER_TRIES = 4

Seen = Callable[[Observation], None]
"""Takes a quick look's capture."""


class Task(NamedTuple):
    """One measurement that waits for the analyzer to be free."""

    signal: str
    needs_s: float
    make: Callable[[float], bool]
    """Takes the time by which it must hand the analyzer back, and says whether it is done."""


def check(bench: Bench, tracker: BurstTracker | None, fix: FixCheck | None) -> list[Task]:
    """The performance check of every declared signal but the alerting one, whose burst is caught in full instead."""
    tries = Counter[Carrier]()

    def homer(carrier: Carrier, until_s: float) -> bool:
        tries[carrier] += 1
        first_try, last_try = tries[carrier] == 1, tries[carrier] >= HOMER_TRIES
        return homer_method(bench).check(carrier, tracker, first_try=first_try, last_try=last_try)

    def locating(listener: ais.ReportListener, until_s: float) -> bool:
        done = listener.listen(until_s)
        for observation in listener.heard.values() if done else ():
            ais.record(bench, observation)
            if fix:
                fix.offer_packet(observation)
        return done

    def flashing(until_s: float) -> bool:
        try:
            bench.record(light.capture_light(bench), *ids.LIGHT)
        except NotTestedError as error:
            bench.record_value("light.present", None, note=f"Not checked: {error}")
        return True

    tasks = [Task("homing", homing_iq.CAPTURE_S, partial(homer, carrier)) for carrier in bench.setup.carriers("homing")]
    if bench.setup.beacon.light:
        tasks.append(Task("light", light.RECORD_S, flashing))
    if bench.setup.beacon.ais and bench.analyzer.measures("ais"):
        tasks.append(Task("ais", 3.0, partial(locating, ais.ReportListener(bench, in_full=True))))
        if fix:
            tasks.append(Task("ais", 3.0, fix.listen))
    return tasks


def look(bench: Bench, seen: Seen) -> list[Task]:
    """Only the homer's level, and one AIS packet."""

    def homer(carrier: Carrier, until_s: float) -> bool:
        seen(homer_method(bench).look(carrier))
        return True

    def locating(listener: ais.ReportListener, until_s: float) -> bool:
        done = listener.listen(until_s)
        for observation in listener.heard.values():
            seen(observation)
        return done

    tasks = [
        Task("homing", homing_swept.LEVEL_S, partial(homer, carrier)) for carrier in bench.setup.carriers("homing")
    ]
    if bench.setup.beacon.ais and bench.analyzer.measures("ais"):
        tasks.append(Task("ais", 3.0, partial(locating, ais.ReportListener(bench, in_full=False))))
    return tasks
