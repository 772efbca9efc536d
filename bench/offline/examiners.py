"""The examiner of each signal: the function that fills a worksheet from a file."""

from collections.abc import Callable

from bench.offline import ais, dsc, homing, satellite, spectrum
from bench.offline.sheet import Sheet
from bench.signals.table import AIS, DSC, HOMING, SATELLITE, SIGNALS, signal_of

Examiner = Callable[[Sheet], None]

_EXAMINERS: dict[str, Examiner] = {
    HOMING.name: homing.examine,
    SATELLITE.name: satellite.examine,
    AIS.name: ais.examine,
    DSC.name: dsc.examine,
}

if _unmatched := _EXAMINERS.keys() ^ {name for name, signal in SIGNALS.items() if signal.recorded}:
    raise ImportError(
        f"{', '.join(sorted(_unmatched))}: a signal needs both an entry under `recorded` in bench/signals/table.py and "
        "an examiner in bench/offline/examiners.py"
    )


def examine(sheet: Sheet) -> None:
    """Fill a worksheet from its file. One examiner reads the swept traces of every signal."""
    if sheet.source.kind == "spectrum":
        spectrum.examine(sheet)
    else:
        _EXAMINERS[signal_of(sheet.request.recorded).name](sheet)
