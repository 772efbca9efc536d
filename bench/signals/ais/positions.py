"""How often, how well and how honestly a beacon's position reports follow its GNSS receiver."""

import math
import statistics
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bench.signals.ais.bursts import BURST_MESSAGES, PERIOD_S, SLOT_S, SPACING_S
from bench.signals.ais.content import POSITION_REPORT
from bench.signals.findings import Estimate, Findings, Message, UnusableCaptureError, thinned
from bench.signals.geodesy import distance_m

INOPERATIVE = 63
SLOT_NUMBER_TIMEOUTS = (2, 4, 6)
STAMP_SIGMA_S = 0.5
STAMP_SLACK_S = 0.5
CODING_SIGMA_M = 0.08
"""Positions are sent in steps of 1/10 000 minute."""
MOVED_M = 2.0
BURST_S = (BURST_MESSAGES - 0.5) * SPACING_S
SILENCE_S = 2 * PERIOD_S


class Fix(NamedTuple):
    """A position and time stamp, when they were first sent, and the report before that (None at the record's start)."""

    lat_deg: float
    lon_deg: float
    stamp: int
    sent_s: float
    previous_s: float | None

    def made_s(self, minute_s: float) -> float:
        """The last time before it was sent at which UTC showed its second, if UTC minutes start at `minute_s`."""
        return self.sent_s + STAMP_SLACK_S - (self.sent_s + STAMP_SLACK_S - minute_s - self.stamp) % 60


def fixes(
    messages: Sequence[Message],
    true_position: Callable[[float], tuple[float, float]],
    *,
    until_s: float,
    added_drift_m_per_s: float = 0.0,
) -> Findings:
    """The longest time between fixes, and the worst error of a new fix when it is first sent.

    Where the truth stands still, `added_drift_m_per_s` adds what a drifting beacon would cover as each fix ages.
    """
    reports = _reports(messages, until_s)
    seen = _fixes(reports)
    found = Findings()
    new = [fix for fix in seen if fix.previous_s is not None]
    if new:
        errors_m = [distance_m(fix.lat_deg, fix.lon_deg, *true_position(fix.sent_s)) for fix in new]
        starts_s = _minute_starts_s(reports, seen)
        ages = [_spanning([fix.sent_s - fix.made_s(minute_s) for minute_s in starts_s]) for fix in new]
        errors_m = [error_m + added_drift_m_per_s * age.value for error_m, age in zip(errors_m, ages, strict=True)]
        sigma_m = math.hypot(CODING_SIGMA_M, added_drift_m_per_s * max(age.sigma for age in ages))
        found.values["ais.position_error_m"] = Estimate(max(errors_m), sigma_m)
        found.curves["error"] = thinned(np.array([fix.sent_s for fix in new]), np.array(errors_m))
    else:
        found.unmeasured["ais.position_error_m"] = "no new fix was sent"

    end_s = _observed_until_s(reports, until_s)
    if seen and _may_hide_renewals(seen, reports, true_position, end_s):
        found.unmeasured["ais.fix_interval_s"] = (
            "at a stationary point with an unchanged time stamp, a renewed fix looks the same as an old one"
        )
        return found
    longest_s = []
    for minute_s in _minute_starts_s(reports, seen):
        times_s = [fix.made_s(minute_s) for fix in seen]
        if not seen or seen[0].previous_s is not None:
            times_s.insert(0, reports[0].time_s)
        longest_s.append(max(after - time_s for time_s, after in pairwise([*times_s, end_s])))
    found.values["ais.fix_interval_s"] = _spanning(longest_s)
    return found


def stale_flag(messages: Sequence[Message], lost_s: float, *, until_s: float) -> Findings:
    """How long the last fix was still sent as fresh after GNSS was taken away at `lost_s`, and whether 63 followed."""
    reports = _reports(messages, until_s)
    seen = [fix for fix in _fixes(reports) if fix.sent_s <= lost_s + SILENCE_S]
    names = ("ais.stale_after_s", "ais.stale_flag")
    if not seen:
        return Findings(unmeasured=dict.fromkeys(names, "the beacon had no fix to lose"))
    stamps = [report.fields.get("time_stamp") for report in reports if report.time_s > lost_s]
    flagged = stamps[stamps.index(INOPERATIVE) :] if INOPERATIVE in stamps else []
    held = set(flagged) == {INOPERATIVE} and until_s - reports[-1].time_s < SILENCE_S
    found = Findings({"ais.stale_flag": held})

    # Time stamps that go on changing after the loss are not fixes, so they do not make the position younger.
    fresh_s = max(report.time_s for report in reports if _fresh(report))
    real = [fix for fix in seen if fix.previous_s is None or fix.previous_s <= lost_s] or seen[:1]
    if flagged and real[-1].previous_s is None:
        found.unmeasured["ais.stale_after_s"] = "the last fix is older than the first message, so its age is unknown"
        return found
    ages_s = []
    for minute_s in _minute_starts_s(reports, real):
        made_s = [time_s for fix in real if (time_s := fix.made_s(minute_s)) <= lost_s + STAMP_SLACK_S]
        ages_s.append(fresh_s - max(made_s, default=lost_s))
    found.values["ais.stale_after_s"] = _spanning(ages_s)
    return found


def _reports(messages: Sequence[Message], until_s: float) -> list[Message]:
    reports = [m for m in messages if m.valid and m.fields.get("type") == POSITION_REPORT and m.time_s <= until_s]
    if not reports:
        raise UnusableCaptureError("no-signal", "no valid AIS position report was received")
    return sorted(reports, key=lambda report: report.time_s)


def _fresh(report: Message) -> bool:
    return report.fields.get("time_stamp") in range(60)


def _fixes(reports: list[Message]) -> list[Fix]:
    seen: list[Fix] = []
    previous_s = None
    for report in reports:
        lat_deg, lon_deg = report.fields.get("lat_deg"), report.fields.get("lon_deg")
        if _fresh(report) and lat_deg is not None and lon_deg is not None:
            fix = Fix(lat_deg, lon_deg, report.fields["time_stamp"], report.time_s, previous_s)
            if not seen or fix[:3] != seen[-1][:3]:
                seen.append(fix)
        previous_s = report.time_s
    return seen


def _observed_until_s(reports: list[Message], until_s: float) -> float:
    """The start of the last burst, as a later fix need not have been sent yet; `until_s` if the beacon fell silent."""
    if until_s - reports[-1].time_s > SILENCE_S:
        return until_s
    return next(report.time_s for report in reports if report.time_s > reports[-1].time_s - BURST_S)


def _may_hide_renewals(
    seen: list[Fix], reports: list[Message], true_position: Callable[[float], tuple[float, float]], end_s: float
) -> bool:
    """Whether the longest wait is for a fix that could have been renewed, to the second and the metre, unseen."""
    last = seen[-1]
    moved = distance_m(*true_position(last.sent_s), *true_position(max(end_s, last.sent_s))) > MOVED_M
    if moved or not _fresh(reports[-1]) or len({fix.stamp for fix in seen}) > 1:
        return False
    return end_s - last.sent_s > max((after.sent_s - fix.sent_s for fix, after in pairwise(seen)), default=-math.inf)


def _minute_starts_s(reports: list[Message], seen: list[Fix]) -> list[float]:
    """Where in the bench's minute a UTC minute may start.

    Slot numbers tell it, since slot 0 starts the minute. Without them, every start remains that puts each new fix
    after the last report of the one before.
    """

    def fits(minute_s: float) -> bool:
        return all(fix.previous_s is None or fix.made_s(minute_s) > fix.previous_s - 1 - STAMP_SLACK_S for fix in seen)

    slotted = [
        (report.time_s - report.fields["sub_message"] * SLOT_S) % 60
        for report in reports
        if report.fields.get("slot_timeout") in SLOT_NUMBER_TIMEOUTS and report.fields.get("sync_state") == 0
    ]
    agreed = len(slotted) > 1 and all(abs((each - slotted[0] + 30) % 60 - 30) < STAMP_SLACK_S for each in slotted)
    told = slotted[:1] if agreed else []
    if told and fits(told[0]):
        return told
    every = [half / 2 for half in range(120)]
    return told + [minute_s for minute_s in every if fits(minute_s)] or every


def _spanning(values_s: list[float]) -> Estimate:
    """The middle of the possible values, with an interval that holds them all."""
    middle_s = statistics.median_high(values_s)
    return Estimate(middle_s, math.hypot(max(abs(value_s - middle_s) for value_s in values_s) / 2, STAMP_SIGMA_S))
