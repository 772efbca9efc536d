"""From a worksheet to a run record, through the recorder and the limits that the bench uses."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from bench import SOFTWARE
from bench.clock import VirtualClock
from bench.offline.sheet import Sheet
from bench.offline.source import KIND_WORDS
from bench.results.entry import Entry
from bench.results.naming import item_of, new_run_id
from bench.results.plots import plot_curves
from bench.results.recorder import Recorder
from bench.results.uncertainty import Term
from bench.signals.findings import Estimate
from limits.loading import load_limits
from limits.model import DecisionRule, Limit, LimitSet, Scalar
from reports.model import Attempt, Header, Party, Progress
from reports.record import RecordWriter

PROCEDURE = "recording"
SENDER = "sender"
"""The condition by which a stored limit tells the readings that it is meant for."""
_CLOCKED_BUDGETS = ("carrier", "time", "scope-time")
_INTERVALS = ("406.period_s", "dsc.interval_s", "ais.spacing_s", "ais.period_s", "ais.cycle_step_s")


def write_record(sheet: Sheet, folder: Path) -> None:
    """Judge every entry, and leave a finished run's database in the folder."""
    now, duration_s = datetime.now(UTC), sheet.source.duration_s
    senders = _sender_names({entry.sender_traits or sheet.traits for entry in sheet.entries} or {sheet.traits})
    limits, rule = _limits(sheet, senders), DecisionRule(name=sheet.request.rule)
    with closing(RecordWriter(folder, durable=False)) as writer:
        writer.begin(_header(sheet, now, limits, rule, senders), Progress(utc=now, heartbeat=now))
        recorder = Recorder(folder, writer, VirtualClock(now), limits, rule, None, durable=False)
        method = f"Analysis of {KIND_WORDS[sheet.source.kind]} in {sheet.request.path.name}"
        recorder.put_attempt(
            Attempt(number=1, procedure=PROCEDURE, method=method, state="finished", start_s=0.0, end_s=duration_s)
        )
        for entry in sheet.entries:
            marks: dict[str, Scalar] = (
                {SENDER: senders[entry.sender_traits or sheet.traits]} if len(senders) > 1 else {}
            )
            clocked = _with_clock(entry.under(**marks), limits, sheet.source.clock_ppm(sheet.request))
            recorder.add(_with_stamps(clocked, sheet.source.stamp_resolution_s))
        for message in sheet.messages:
            recorder.message(message)
        for text in (*sheet.caveats, *_clock_caveat(sheet)):
            recorder.caveat(text)
        for figure in sheet.figures:
            plot_curves(recorder, sheet.signal, figure.findings, mask=figure.mask, conditions=figure.conditions)
        writer.checkpoint(Progress(state="finished", time_s=duration_s, utc=now, heartbeat=now), {})


def _with_clock(entry: Entry, limits: LimitSet, clock_ppm: float) -> Entry:
    """The entry with the recorder's clock in its budget, if it is a time or a frequency."""
    if not (isinstance(entry.value, Estimate) and _is_clocked(entry, limits)):
        return entry
    return replace(
        entry, terms=(*entry.terms, Term("Recorder's clock", "rectangular", entry.value.value * clock_ppm * 1e-6))
    )


def _with_stamps(entry: Entry, resolution_s: float) -> Entry:
    """An interval across a gap is no finer than the time stamps on either side."""
    if not resolution_s or entry.id not in _INTERVALS or not isinstance(entry.value, Estimate):
        return entry
    return replace(entry, terms=(*entry.terms, Term("Time stamps of the captures", "rectangular", resolution_s)))


def _is_clocked(entry: Entry, limits: LimitSet) -> bool:
    quantity = limits.quantities[entry.id]
    return quantity.budget in _CLOCKED_BUDGETS or quantity.unit == "s"


def _clock_caveat(sheet: Sheet) -> list[str]:
    if sheet.request.clock_ppm is not None or not any(_is_clocked(entry, sheet.limits) for entry in sheet.entries):
        return []
    if clock_ppm := sheet.source.clock_ppm(sheet.request):
        return [f"The sound card's clock is taken to be within ±{clock_ppm:g} ppm; give its accuracy with --clock-ppm."]
    return ["The recorder's own clock error is not in the uncertainties; give its accuracy with --clock-ppm."]


def _sender_names(kinds: set[frozenset[str]]) -> dict[frozenset[str], str]:
    """Each kind of beacon in the file, named by the traits that set it apart."""
    common = frozenset.intersection(*kinds)
    return {traits: " ".join(sorted(traits - common)) or "plain" for traits in sorted(kinds, key=sorted)}


def _limits(sheet: Sheet, senders: dict[frozenset[str], str]) -> LimitSet:
    """One set that gives each stored reading its verdict again, whatever kinds of station share the file."""
    sets = {
        name: sheet.limits if traits == sheet.traits else load_limits(traits, sheet.request.limits)
        for traits, name in senders.items()
    }
    base = next(iter(sets.values()))
    shared = [limit for limit in base.limits if all(limit in each.limits for each in sets.values())]
    own = [_only(limit, SENDER, name) for name, each in sets.items() for limit in each.limits if limit not in shared]
    limits = tuple(shared + own)
    return LimitSet(**{name: getattr(base, name) for name in LimitSet.model_fields} | {"limits": limits})


def _only(limit: Limit, condition: str, value: str) -> Limit:
    return limit.model_copy(update={"when": limit.when | {condition: value}})


def _header(
    sheet: Sheet, now: datetime, limits: LimitSet, rule: DecisionRule, kinds: Iterable[frozenset[str]]
) -> Header:
    beacon = sheet.beacon
    return Header(
        run_id=new_run_id(now),
        kind="recording",
        simulated=sheet.source.simulated,
        software=SOFTWARE,
        started=now,
        item=item_of(beacon, next(iter(kinds))),
        customer=Party(**beacon.customer.model_dump()) if beacon else Party(),
        settings=_settings(sheet),
        limits=limits,
        rule=rule,
    )


def _settings(sheet: Sheet) -> dict[str, str]:
    request, source = sheet.request, sheet.source
    timed = source.kind != "spectrum"
    figures: Sequence[tuple[str, float | None, str]] = (
        ("Length", round(source.duration_s, 3) if timed else None, "s"),
        ("Sample rate", source.rate_hz if timed else None, "Hz"),
        ("Centre frequency", source.center_hz and source.center_hz / 1e6, "MHz"),
        ("Nominal frequency", request.nominal_hz and request.nominal_hz / 1e6, "MHz"),
        ("Level correction", source.correction_db and round(source.correction_db, 3), "dB"),
        ("Carrier level", request.carrier_dbm, "dBm"),
        ("Detector zero", request.zero_v, "V"),
        ("Clock accuracy", source.clock_ppm(request) or request.clock_ppm, "ppm"),
    )
    named = {"File": request.path.name, "Read as": KIND_WORDS[source.kind]}
    named |= {"Trace": request.trace} if request.trace else {}
    return named | {name: f"{value:.12g} {unit}" for name, value, unit in figures if value is not None}
