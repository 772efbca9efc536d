"""What becomes of a burst's findings when its samples do not run on without a break."""

from collections.abc import Collection

from bench.signals.findings import Findings


def break_cause(into_s: float) -> str:
    return (
        f"The phase or the clock jumps {into_s * 1e3:.0f} ms into the burst: "
        "the receiver lost samples there, or the transmitter is unsteady"
    )


def withhold_broken(found: Findings, into_s: float, unharmed: Collection[str], content: Collection[str]) -> None:
    """Leave unmeasured all but the `unharmed` ids, and the ids of `content` if every message's check bits hold."""
    intact = bool(found.messages) and all(message.valid for message in found.messages)
    for name in list(found.values):
        if name not in unharmed and not (intact and name in content):
            del found.values[name]
            found.notes.pop(name, None)
            found.unmeasured[name] = break_cause(into_s)
