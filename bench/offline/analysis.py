"""One file, from its name to its assessment."""

from pathlib import Path
from tempfile import TemporaryDirectory

from bench.errors import InputError
from bench.offline.examiners import examine
from bench.offline.judging import write_record
from bench.offline.request import Request
from bench.offline.sheet import Sheet
from bench.offline.source import open_source
from bench.setup.beacon_file import BeaconFile
from bench.signals.findings import UnusableCaptureError
from limits.parsing.yaml_file import load_model
from reports.conformance import Assessment, assess
from reports.record import read_run

_DEFECT_WORDS = {
    "no-signal": "no signal",
    "unmodulated": "a bare carrier",
    "clipped": "clipped",
    "too-short": "too short",
    "too-slow": "sampled too slowly",
    "unreadable": "unreadable",
}


def analyze(request: Request) -> Assessment:
    """Measure and judge a file, and with `request.report` leave a run folder. Raises InputError."""
    if request.report:
        _refuse_used(request.report)
    beacon = _declaration(request)
    sheet = Sheet(request, open_source(request), beacon)
    try:
        examine(sheet)
    except UnusableCaptureError as error:
        raise InputError(f"{request.path}: {_cause(error)}") from error
    if request.report:
        return _published(sheet, request.report)
    with TemporaryDirectory() as name:
        write_record(sheet, Path(name))
        return assess([read_run(Path(name))])


def _cause(error: UnusableCaptureError) -> str:
    """The analysis's words, led by the kind of defect unless they name it."""
    defect, words = _DEFECT_WORDS[error.defect], str(error)
    words = words[:1].lower() + words[1:] if words[1:2].islower() or words[1:2] == " " else words
    return words if defect in words else f"{defect}: {words}"


def _declaration(request: Request) -> BeaconFile | None:
    if request.beacon is None:
        return None
    from bench.setup.loading import EXAMPLE_BEACONS, EXAMPLES

    examples = {f"example:{name}": EXAMPLES / f"{name}.yaml" for name in EXAMPLE_BEACONS}
    beacon = load_model(examples.get(request.beacon, request.beacon), BeaconFile)
    if request.recorded.trait not in beacon.traits():
        raise InputError(f"{request.beacon}: declares no {request.signal} signal; correct --signal or the declaration")
    return beacon


def _refuse_used(folder: Path) -> None:
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder}: is in use; give --report a new or empty folder")
    except OSError as error:
        raise InputError(f"{folder}: cannot hold the report ({error.strerror}); give --report a new folder") from error


def _published(sheet: Sheet, folder: Path) -> Assessment:
    from reports.documents import publish
    from reports.manifest import seal

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}); give --report another folder") from error
    write_record(sheet, folder)
    assessment = publish(folder)
    seal(folder)
    return assessment
