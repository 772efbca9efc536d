"""Whether a run that was left on can be resumed with nobody to ask."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from bench.clock import moment, same_boot, seconds_between
from bench.run.addresses import identities
from bench.run.found_run import FoundRun
from bench.run.left_running import is_left_running
from bench.run.resume import gap_text
from bench.run.stored_bench import SWITCHED_ROLES, switched_places
from bench.setup.loading import load_bench
from limits.errors import InputError

_identities = cache(identities)
"""A year of nights has the same few addresses, and at boot a name server can be slow."""


class BenchUse(NamedTuple):
    """Which instruments a run switched, and when it last had them."""

    folder: Path
    """That of the run, or of its batch."""
    addresses: tuple[str, ...]
    moment: dict[str, Any] | None
    may_be_on: bool

    @classmethod
    def of(cls, found: FoundRun) -> "BenchUse":
        bench = found.bench()
        entries = bench.file.instruments.by_role() if bench else {}
        addresses = [entry.address for role, entry in entries.items() if role in SWITCHED_ROLES and entry.address]
        return cls(found.home, tuple(addresses), found.moment, found.may_be_on)

    def shared_with(self, other: "BenchUse") -> list[str]:
        """Those of the addresses that reach an instrument of the other run."""
        theirs = {name for address in other.addresses for name in _identities(address)}
        return [address for address in self.addresses if _identities(address) & theirs]


def why_not_resumable(found: FoundRun, uses: Sequence[BenchUse]) -> str:
    """Why the run must be abandoned; empty if nothing speaks against resuming. `uses` are those of all the runs."""
    return next(filter(None, (_why_not_this_unit(each, uses) for each in found.with_its_batch())), "")


def _why_not_this_unit(found: FoundRun, uses: Sequence[BenchUse]) -> str:
    if found.run is None:
        return "its record cannot be read"
    if not is_left_running(found.run):
        return "it ended without its bench being safe"
    if time_to_spare_s(found) < 0:
        return f"nothing was observed for {gap_text(_gap_s(found))}"
    return _why_another_bench(found) or _why_not_alone(BenchUse.of(found), uses)


def time_to_spare_s(found: FoundRun) -> float:
    """How much longer the run may go unobserved. Below zero once the gap is too long, or if it is unknown."""
    limits = found.run.header.limits.applying("soak.longest_gap_s", {}) if found.run else ()
    longest_s = min((limit.high for limit in limits if limit.high is not None), default=0.0)
    return longest_s - _gap_s(found)


def _gap_s(found: FoundRun) -> float:
    then = found.run.resume.get("moment") if found.run else None
    return seconds_between(then, moment()) if then else math.inf


def _why_another_bench(found: FoundRun) -> str:
    """A resumed run reads its bench file again. With other addresses it would leave the first instruments on."""
    try:
        today = found.view_of(load_bench(found.source)[1])
    except InputError as error:
        return f"its bench file cannot be used ({error})"
    then = found.bench()
    if then is None or then.doubt or switched_places(then.file) != switched_places(today):
        return f"{found.source} has changed"
    return ""


def _why_not_alone(use: BenchUse, uses: Sequence[BenchUse]) -> str:
    for other in uses:
        shared = other.shared_with(use)
        if other.folder == use.folder or not shared:
            continue
        if other.moment and use.moment and not _came_before(other.moment, use.moment):
            return f"{other.folder} may have used the bench after it"
        if other.may_be_on and len(shared) < len(other.addresses):
            return f"{other.folder} left further instruments on, and shares the one at {shared[0]}"
    return ""


def _came_before(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Order two moments. The wall clock may have been corrected, so it counts only where the boots do not tell."""
    if same_boot(first, second):
        return bool(first["uptime_s"] < second["uptime_s"])
    now = moment()
    if same_boot(first, now) or same_boot(second, now):
        return same_boot(second, now)
    return bool(first["wall_s"] < second["wall_s"])
