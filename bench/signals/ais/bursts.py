"""The pattern of an active beacon's messages (ITU-R M.1371-5, Annex 9, §5; IMO MSC.471(101), Part B, §5.4)."""

import math
import statistics
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from bench.signals.ais.content import POSITION_REPORT, SAFETY_TEXT
from bench.signals.common.scatter import extreme_of
from bench.signals.findings import Estimate, Findings, Message, UnusableCaptureError

BURST_MESSAGES = 8
CYCLE_BURSTS = 8
SPACING_S = 2.0
PERIOD_S = 60.0
SLOT_S = 60 / 2250
CLASH_S = 0.2
BURST_GAP = 5.5
"""So many usual spacings without a message end a burst."""
ACTIVE_TEXT = "EPIRB ACTIVE"

Spans = Sequence[tuple[float, float]] | None


@dataclass
class Burst:
    """Messages by their place in the burst, counted from the first received; `lead` places come before that."""

    places: dict[int, Message]
    spacing_s: float
    lead: int | None = None

    @property
    def timeouts(self) -> set[int | None]:
        reports = (each.fields for each in self.places.values() if each.fields.get("type") == POSITION_REPORT)
        return {fields.get("slot_timeout") for fields in reports}

    @property
    def timeout(self) -> int | None:
        return next(iter(self.timeouts)) if len(self.timeouts) == 1 else None

    def start_s(self, lead: int) -> float:
        return self.places[0].time_s - lead * self.spacing_s

    def missing(self, lead: int) -> list[int]:
        return [place for place in range(BURST_MESSAGES) if place - lead not in self.places]

    def excused(self, lead: int, spans: Spans) -> list[int]:
        """The places of the missing messages that would have clashed with a 406 MHz burst."""
        due = {place: self.start_s(lead) + place * self.spacing_s for place in self.missing(lead)}
        return [
            place
            for place, due_s in due.items()
            if any(from_s - CLASH_S - SLOT_S <= due_s <= to_s + CLASH_S for from_s, to_s in spans or ())
        ]


def schedule(messages: Sequence[Message], *, time_sigma_s: float, hex_id: str, satellite_spans: Spans) -> Findings:
    """The pattern of nine or more consecutive whole bursts. A message whose FCS failed counts as missing."""
    if not hex_id.strip():
        raise ValueError("hex_id is empty; give the beacon's 15 Hex ID")
    heard = sorted((each for each in messages if each.valid), key=lambda each: each.time_s)
    if not heard:
        raise UnusableCaptureError("no-signal", "no valid AIS message was received")
    bursts = _bursts(heard)
    for index, burst in enumerate(bursts):
        burst.lead = _lead(burst, _cycle_starts_s(bursts, index), satellite_spans)
    found = Findings()
    _add_counts(found, bursts, satellite_spans)
    _add_times(found, bursts, math.sqrt(2) * time_sigma_s)
    _add_order(found, bursts)
    _add_texts(found, bursts, hex_id.strip().upper(), satellite_spans)
    return found


def _bursts(heard: list[Message]) -> list[Burst]:
    gaps_s = [after.time_s - each.time_s for each, after in pairwise(heard)]
    usual_s = statistics.median([gap_s for gap_s in gaps_s if SLOT_S < gap_s < PERIOD_S / 4] or [SPACING_S])
    groups = [[heard[0]]]
    for message, gap_s in zip(heard[1:], gaps_s, strict=True):
        if gap_s > BURST_GAP * usual_s:
            groups.append([])
        groups[-1].append(message)
    bursts = []
    for group in groups:
        steps = (max(round((after.time_s - each.time_s) / usual_s), 1) for each, after in pairwise(group))
        places = list(accumulate(steps, initial=0))
        if places[-1] >= BURST_MESSAGES:  # no room for a missing message: a long gap is a wrong spacing
            places = list(range(len(group)))
        bursts.append(Burst(dict(zip(places, group, strict=True)), usual_s))
    return bursts


def _cycle_starts_s(bursts: list[Burst], index: int) -> list[float]:
    """When a burst should start, by each burst of the same cycle that has its first and last message."""
    own = bursts[index].timeout
    return [
        other.start_s(0) + (index - at) * PERIOD_S
        for at, other in enumerate(bursts)
        if own is not None and other.timeout == own + index - at and max(other.places) >= BURST_MESSAGES - 1
    ]


def _lead(burst: Burst, starts_s: list[float], spans: Spans) -> int | None:
    """How many messages are missing before the first: by the cycle's other bursts, or else by the 406 MHz bursts."""
    scores = {
        lead: (
            any(abs(burst.start_s(lead) - start_s) < burst.spacing_s / 2 for start_s in starts_s),
            len(burst.excused(lead, spans)),
        )
        for lead in range(max(BURST_MESSAGES - max(burst.places), 1))
    }
    best = [lead for lead, score in scores.items() if score == max(scores.values())]
    return best[0] if len(best) == 1 else None


def _add_counts(found: Findings, bursts: list[Burst], spans: Spans) -> None:
    excused = [len(burst.excused(burst.lead or 0, spans)) for burst in bursts]
    counts = [len(burst.places) + extra for burst, extra in zip(bursts, excused, strict=True)]
    found.values["ais.excused"] = sum(excused)
    if spans is None and min(counts) < BURST_MESSAGES >= max(counts):
        found.unmeasured["ais.messages_per_burst"] = (
            "a message is missing, and without the times of the 406 MHz bursts it is not known whether one displaced it"
        )
    else:
        found.values["ais.messages_per_burst"] = max(counts, key=lambda count: abs(count - BURST_MESSAGES))


def _add_times(found: Findings, bursts: list[Burst], sigma_s: float) -> None:
    spacings_s = [
        (after.time_s - each.time_s) / (later - place)
        for burst in bursts
        for (place, each), (later, after) in pairwise(burst.places.items())
    ]
    intervals_s = [
        (burst.timeout == 0, after.start_s(after.lead) - burst.start_s(burst.lead))
        for burst, after in pairwise(bursts)
        if burst.lead is not None and after.lead is not None
    ]
    for name, times_s, nominal_s, cause in (
        ("ais.spacing_s", spacings_s, SPACING_S, "no burst has two messages"),
        ("ais.period_s", [s for last, s in intervals_s if not last], PERIOD_S, "no two bursts of one cycle were timed"),
        ("ais.cycle_step_s", [s for last, s in intervals_s if last], PERIOD_S, "no burst was timed after time-out 0"),
    ):
        if times_s:
            found.values[name] = _furthest(times_s, nominal_s, sigma_s)
        else:
            found.unmeasured[name] = cause


def _furthest(times_s: list[float], nominal_s: float, sigma_s: float) -> Estimate:
    return extreme_of(max(times_s, key=lambda time_s: abs(time_s - nominal_s)), sigma_s, len(times_s))


def _add_order(found: Findings, bursts: list[Burst]) -> None:
    timeouts = [burst.timeout for burst in bursts]
    known = [timeout for timeout in timeouts if timeout is not None]
    falling = known == timeouts and all((now - 1) % CYCLE_BURSTS == then for now, then in pairwise(known))
    if falling and len(bursts) <= CYCLE_BURSTS:
        found.unmeasured["ais.timeout_valid"] = f"a whole cycle takes {CYCLE_BURSTS + 1} bursts; {len(bursts)} came"
    else:
        found.values["ais.timeout_valid"] = falling
    sides = [[(each.fields.get("channel"), place) for place, each in burst.places.items()] for burst in bursts]
    if any(channel is None for burst in sides for channel, _ in burst):
        found.unmeasured["ais.channels_alternate"] = "some messages were on neither channel, or on an unknown one"
    else:
        steady = all(len({(channel == "A") ^ (place % 2) for channel, place in burst}) == 1 for burst in sides)
        found.values["ais.channels_alternate"] = steady and any(len(burst) > 1 for burst in sides)


def _add_texts(found: Findings, bursts: list[Burst], hex_id: str, spans: Spans) -> None:
    sent = [
        (index, place + (burst.lead or 0), str(each.fields.get("text") or "").strip(), each.fields.get("channel"))
        for index, burst in enumerate(bursts)
        for place, each in burst.places.items()
        if each.fields.get("type") == SAFETY_TEXT
    ]
    texts = Counter(text for _, _, text, _ in sent)
    active, identity = ACTIVE_TEXT in texts, any(hex_id in text for text in texts)
    found.values["ais.texts"] = ", ".join(f'"{text}" × {count}' for text, count in texts.items()) or "none"

    # A message that gave way, in a place where texts are sent, may have been either text.
    text_places = {place for _, place, _, _ in sent}
    unknown = [
        (index, place, None, None)
        for index, burst in enumerate(bursts)
        for place in (burst.missing(burst.lead or 0) if spans is None else burst.excused(burst.lead or 0, spans))
        if place in text_places
    ]
    ordered = sorted([*sent, *unknown], key=lambda each: each[:2])
    by_burst = [{text for at, _, text, _ in ordered if at == index} for index in sorted({each[0] for each in ordered})]
    regular = (
        _alternates(text for _, _, text, _ in ordered)
        or all(_alternates(text for _, _, text, channel in ordered if channel in (side, None)) for side in "AB")
        or (
            all(len(group - {None}) <= 1 for group in by_burst)
            and _alternates(next(iter(group - {None}), None) for group in by_burst)
        )
    )
    both_channels = {"A", "B"} <= {channel for *_, channel in sent}
    results = {
        "ais.active_text": active,
        "ais.hex_id_text": identity,
        "ais.texts_alternate": active and identity and len(texts) == 2 and both_channels and regular,
    }
    for name, held in results.items():
        if held or len(bursts) > CYCLE_BURSTS:
            found.values[name] = held
        else:
            found.unmeasured[name] = f"not seen in {len(bursts)} bursts, which is less than a whole cycle"


def _alternates(texts: Iterable[Hashable]) -> bool:
    """Whether no text follows itself; None stands for a message that may have been either."""
    return all(text is None or text != after for text, after in pairwise(texts))
