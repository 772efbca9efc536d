"""How well a part of a test was conducted: the temperature that was held, and the time that went unobserved."""

from bench.control.bench import Bench
from bench.signals.findings import Estimate

CONDUCT_IDS = (
    "chamber.departure_c",
    "soak.longest_gap_s",
    "soak.unobserved_s",
    "batch.observed_share",
    "batch.longest_unheard_s",
)
"""The measurements of the conduct. They cannot fail a beacon, but can make its result inconclusive."""


def record_conduct(bench: Bench, since_s: float, *, always: bool = True) -> None:
    """Record the chamber's largest departure, if it was watched, and the gaps since a time.

    Without `always`, the gaps are recorded only if there were any.
    """
    if (departure_c := bench.chamber.take_departure_c(bench.unit.name)) is not None:
        bench.record_value("chamber.departure_c", Estimate(departure_c, 0.0))
    gaps_s = bench.gaps_s(since_s)
    if always or gaps_s:
        bench.record_value("soak.longest_gap_s", max(gaps_s, default=0.0))
        bench.record_value("soak.unobserved_s", float(sum(gaps_s)))
