"""Checks of each carrier's level: on a higher range for compression, and against its declared power."""

import math

from bench.commissioning import reception
from bench.commissioning.checklist import CheckFailedError, expect
from bench.commissioning.reception import Levels, megahertz
from bench.control.analyzer import HEADROOM_DB, RANGE_STEP_DB
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.setup.bench_file import AnalyzerEntry, PathEntry
from bench.setup.loading import POWER_ALLOWANCE_DB, Carrier
from bench.signals.table import SIGNALS

COMPRESSION, PATH_LOSS = "compression", "path loss"


def _analyzer_entry(bench: Bench) -> AnalyzerEntry:
    entry = bench.setup.bench.instruments.analyzer
    assert entry is not None
    return entry


def compression(bench: Bench, usual: Levels) -> str:
    """Each carrier again with more attenuation. A mixer that compresses then reads higher."""
    fitting_dbm = max(bench.analyzer.usual_reference_dbm(), math.ceil(max(usual.values()) + HEADROOM_DB))
    reference_dbm = fitting_dbm + RANGE_STEP_DB
    if reference_dbm > reception.TOP_REFERENCE_DBM:
        raise NotTestedError("the analyzer has no higher range for so strong a signal; add 10 dB to the attenuator.")
    rises_db = {}
    for carrier, usual_dbm in usual.items():
        if (attenuated_dbm := reception.level_dbm(bench, carrier, reference_dbm)) is None:
            raise CheckFailedError(f"{megahertz(carrier)} is lost with more attenuation; check the analyzer's input")
        rises_db[carrier] = attenuated_dbm - usual_dbm
    worst = max(rises_db, key=lambda carrier: abs(rises_db[carrier]))
    entry = _analyzer_entry(bench)
    compresses = "the analyzer compresses the signal; add attenuation in front of it, and have its input checked"
    return expect(
        abs(rises_db[worst]) <= entry.level_accuracy_db + entry.linearity_db,
        f"with {RANGE_STEP_DB:g} dB more attenuation, {megahertz(worst)} reads {rises_db[worst]:+.2f} dB",
        compresses if rises_db[worst] > 0 else "the analyzer's ranges disagree; have its attenuator checked",
    )


def tolerance_db(bench: Bench, carrier: Carrier) -> float:
    """How far a good beacon may be from its declared power: half its standard's window, and 3 dB at most."""
    low_dbm, high_dbm = bench.setup.limits.bounds(SIGNALS[carrier.signal].power_id, {"load": "matched"})
    return min((high_dbm - low_dbm) / 2, POWER_ALLOWANCE_DB)


def uncertainty_db(bench: Bench, path: PathEntry) -> float:
    """The expanded uncertainty of a level that is read through a path."""
    return math.hypot(path.uncertainty_db, path.mismatch_db, _analyzer_entry(bench).level_accuracy_db)


def path_loss(bench: Bench, at_analyzer: Levels) -> str:
    """Each carrier's power, through the path's table, against the declared one."""
    found, outside = [], []
    for carrier, level_dbm in at_analyzer.items():
        excess_db = level_dbm - bench.analyzer.expected_dbm(carrier)
        window_db = tolerance_db(bench, carrier) + uncertainty_db(bench, bench.setup.path.entry)
        found.append(f"{excess_db:+.1f} dB at {megahertz(carrier)} (±{window_db:.1f} allowed)")
        if abs(excess_db) > window_db:
            outside.append(carrier)
    return expect(
        not outside,
        f"through the conducted path, the beacon's power against the declared one is {', '.join(found)}",
        "check the attenuator and the cables against paths.conducted.losses; "
        "if they are right, check the beacon's power with a power meter",
    )
