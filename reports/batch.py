"""The layout of a batch's folder: a run folder for each unit, a listing of those folders, and one page."""

import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path

from limits.errors import InputError
from reports.files import is_stray, write_whole

LISTING = "batch.json"
INDEX = "index.html"
_LISTING_FORMAT = 1
OWN_FILES = (LISTING, INDEX, "pytest.html", "junit.xml")
"""What lies beside the units' folders, in lower case."""
_LONGEST_NAME_BYTES = 100
"""Leaves room for the run's own path and a capture's name within the 260 characters of a Windows path."""
_KEPT_CHARACTERS = 40
"""How much of an unfit serial stays in its folder's name: enough to recognize it."""
_HASH_DIGITS = 8
_FORBIDDEN_CHARACTERS = frozenset('/\\:*?"<>|')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def folder_name(serial: str) -> str:
    """The name of a unit's folder: its serial, wherever that is a good name on Linux, macOS and Windows.

    Any other serial is cut down to its letters and digits. A hash of it follows, so that `A/1` and `A:1` stay apart.
    """
    if _is_portable(serial):
        return serial
    legible = re.sub(r"[^A-Za-z0-9-]+", "_", serial)[:_KEPT_CHARACTERS].strip("_-")
    digest = hashlib.sha256(serial.encode("utf-8", "surrogatepass")).hexdigest()
    return f"{legible or 'unit'}-{digest[:_HASH_DIGITS]}"


def write_listing(folder: Path, names: Sequence[str]) -> None:
    """Make a folder a batch's, by listing its units' folders in the order of their positions."""
    if fault := _fault_in(names):
        raise InputError(f"{folder}: the batch {fault}")
    folder.mkdir(parents=True, exist_ok=True)
    listing = {"format": _LISTING_FORMAT, "units": list(names)}
    write_whole(folder / LISTING, f"{json.dumps(listing)}\n".encode())


def unit_folders(folder: Path) -> list[Path]:
    """The folders that a batch lists, whether or not they exist. A folder that is not a batch's has none."""
    path = folder / LISTING
    try:
        listing = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the listing is damaged (it is not JSON)") from error

    version = listing.get("format") if isinstance(listing, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: the listing is damaged (it gives no format)")
    if version > _LISTING_FORMAT:
        raise InputError(f"{path}: the listing has format {version}; upgrade epirb-bench to read it")
    names = listing.get("units")
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{path}: the listing is damaged (its units are not a list of names)")
    if fault := _fault_in(names):
        raise InputError(f"{path}: the listing is damaged (it {fault})")
    return [folder / name for name in names]


def batch_of(unit_folder: Path) -> Path | None:
    """The folder of the batch that lists this one as a unit's, if there is one and its listing can be read."""
    try:
        # The paths `.` and `..` do not give the folder's own name.
        named = unit_folder.resolve() if unit_folder.name in ("", "..") else unit_folder
        return named.parent if named in unit_folders(named.parent) else None
    except (InputError, OSError, ValueError):
        return None


def refuse_batch(folder: Path) -> None:
    """Raise an InputError that names the units' folders, if a batch's folder stands where one run's is needed."""
    if units := unit_folders(folder):
        raise InputError(f"{folder}: this is a batch, not one run; its units' folders are {', '.join(map(str, units))}")


def _fault_in(names: Sequence[str]) -> str:
    """What makes names unfit for a listing, as the end of a sentence; empty if nothing does."""
    if not names:
        return "names no unit"
    seen = set()
    for name in names:
        if not _is_portable(name):
            return f"names {name!r}, which is not a unit's folder inside the batch's own"
        # Windows and macOS take names that differ only in case for one folder.
        if name.casefold() in seen:
            return f"names the folder {name!r} for two units"
        seen.add(name.casefold())
    return ""


def _is_portable(name: str) -> bool:
    if not name or not name.isprintable() or _FORBIDDEN_CHARACTERS & set(name):
        return False
    trimmed_by_windows = name.startswith(" ") or name.endswith((".", " "))
    reserved = name.lower() in OWN_FILES or is_stray(name) or _WINDOWS_DEVICE.fullmatch(name)
    return not trimmed_by_windows and not reserved and len(name.encode()) <= _LONGEST_NAME_BYTES
