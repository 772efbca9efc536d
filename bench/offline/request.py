"""What the engineer asks of `epirb-bench analyze`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from bench.signals.table import RECORDED, Recorded

Form = Literal["iq", "am-audio", "fm-audio"]
Rule = Literal["shared-risk", "guard-band", "four-state"]


@dataclass(frozen=True)
class Request:
    """One field an option. None leaves the matter to the file, or unknown."""

    path: Path
    signal: str
    """A key of `bench.signals.table.RECORDED`."""
    form: Form | None = None
    rate_hz: float | None = None
    center_hz: float | None = None
    trace: str | None = None
    beacon: str | None = None
    nominal_hz: float | None = None
    limits: tuple[str, ...] = ()
    rule: Rule = "shared-risk"
    clock_ppm: float | None = None
    loss_db: float | None = None
    full_scale_dbm: float | None = None
    carrier_dbm: float | None = None
    zero_v: float | None = None
    report: Path | None = None

    @property
    def recorded(self) -> Recorded:
        return RECORDED[self.signal]
