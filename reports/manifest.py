"""The SHA-256 manifest of a run, and the digest of its evidence.

A document cannot hold its own hash. So the digest that documents print is the SHA-256 of the manifest's lines for the
evidence alone, while the manifest lists the documents too.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from limits.errors import InputError
from reports import captures
from reports.completeness import lacking
from reports.files import DOCUMENTS, INSTRUMENT_LOG, REPORT, RESULTS, is_stray, write_whole
from reports.record import DATABASE, WRITE_AHEAD_LOG, read_run

MANIFEST = "SHA256SUMS"
_JOURNALS = (WRITE_AHEAD_LOG, f"{DATABASE}-journal")
"""SQLite reads these as part of the database, so they are evidence unless they are empty."""
_EVIDENCE_FILES = (DATABASE, *_JOURNALS, INSTRUMENT_LOG)
_EVIDENCE_FOLDERS = (f"{captures.FOLDER}/", "attachments/")
_IN_DIGEST = (DATABASE, INSTRUMENT_LOG, *_EVIDENCE_FOLDERS)
"""How the names begin whose lines make the digest. This is part of the format: printed digests rest on it."""
_EMPTY = hashlib.sha256().hexdigest()
_LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")
_PRINTED = {REPORT: re.compile(r'<code class="digest">([0-9a-f]{64})<'), RESULTS: re.compile(r'"digest": "(\w{64})"')}
_NOT_A_FILE = "0" * 64
_REMEMBERED_FILES = 100_000


class _Difference(NamedTuple):
    name: str
    text: str

    @property
    def in_evidence(self) -> bool:
        return self.name in (MANIFEST, *_EVIDENCE_FILES) or self.name.startswith(_EVIDENCE_FOLDERS)


def is_sealed(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def present_digest(folder: Path) -> str:
    """The digest of the evidence as it is now. `seal` will not read these files again unless they change."""
    return _digest({name: _hash_once(folder / name) for name in _names(folder) if name.startswith(_IN_DIGEST)})


def sealed_digest(folder: Path) -> str | None:
    """The digest of the evidence as the manifest lists it."""
    return _digest(_read(folder)[0]) if is_sealed(folder) else None


def seal(folder: Path) -> None:
    """List every file with its hash, in the form that `sha256sum --check` reads."""
    _write(folder, {name: _hash_once(folder / name) for name in _names(folder)})


def reseal(folder: Path, documents: Iterable[str]) -> None:
    """Take documents that were made anew into the manifest, and nothing else."""
    _write(folder, _read(folder)[0] | {name: _hash(folder / name) for name in documents})


def unseal(folder: Path) -> None:
    """Open a run again, if its evidence is intact. Its documents go too: they describe a record about to change."""
    require_intact(folder)
    for name in (*DOCUMENTS, MANIFEST):
        (folder / name).unlink(missing_ok=True)


def require_intact(folder: Path) -> None:
    """Refuse to go on with a run whose evidence is changed or incomplete, since its next seal would hide that."""
    refusal = f"{folder}: the run cannot be resumed, since"
    if is_sealed(folder) and (changed := changed_evidence(folder)):
        raise InputError(f"{refusal} its evidence is not as sealed ({changed[0]})")
    if lacks := lacking(read_run(folder)):
        raise InputError(f"{refusal} its folder is not whole ({lacks[0]}); copy the whole folder")
    if not is_sealed(folder) and any(each != present_digest(folder) for each in _printed_digests(folder).values()):
        raise InputError(f"{refusal} its evidence does not give the digest in its report; copy the whole folder")


def verify(folder: Path) -> list[str]:
    """Each changed, missing or added file, in words. Every file is read afresh."""
    return [each.text for each in _differences(folder)]


def problems(folder: Path) -> list[str]:
    """All that keeps a run from verifying: its differences from the manifest, and what its record cites in vain."""
    found = verify(folder)
    if found and is_sealed(folder):
        return found
    # A seal covers only what was there when it was made. With no seal, this also says if there is no run at all.
    return found + lacking(read_run(folder))


def changed_evidence(folder: Path) -> list[str]:
    """As `verify`, but without the documents, which can be made again."""
    return [each.text for each in _differences(folder) if each.in_evidence]


def _differences(folder: Path) -> list[_Difference]:
    if not is_sealed(folder):
        return [_Difference(MANIFEST, f"missing: {MANIFEST} (the run has not ended, or its manifest was removed)")]
    listed, faults = _read(folder)
    present = set(_names(folder))
    found = [_Difference(MANIFEST, f"changed: {MANIFEST} ({fault})") for fault in faults]
    # Releases before 1.2 sealed stray files too. Their lines stay in the digest, but the files are not checked.
    expected = {name for name, sha256 in listed.items() if _belongs(name, is_empty=sha256 == _EMPTY)}
    for name in sorted(present | expected):
        if name not in present or name not in expected:
            found.append(_Difference(name, f"{'added' if name in present else 'missing'}: {name}"))
        elif _hash(folder / name) != listed[name]:
            found.append(_Difference(name, f"changed: {name}"))
    for name, printed in _printed_digests(folder).items():
        if printed != _digest(listed):
            found.append(_Difference(MANIFEST, f"changed: {MANIFEST} (it does not give the digest printed in {name})"))
    return found


def _printed_digests(folder: Path) -> dict[str, str]:
    """The digest that each of the run's documents gives, by the document's name."""
    digests = {}
    for name, pattern in _PRINTED.items():
        text = (folder / name).read_text(encoding="utf-8", errors="replace") if (folder / name).is_file() else ""
        if printed := pattern.search(text):
            digests[name] = printed[1]
    return digests


def _belongs(name: str, *, is_empty: bool) -> bool:
    """Whether a path inside a run's folder is part of the run."""
    if name in _JOURNALS:
        return not is_empty
    return name != MANIFEST and not any(map(is_stray, name.split("/")))


def _names(folder: Path) -> Iterator[str]:
    for parent, folders, files in os.walk(folder):
        links = [name for name in folders if Path(parent, name).is_symlink()]
        prefix = Path(parent).relative_to(folder).as_posix() + "/"
        for name in files + links:
            path = prefix.removeprefix("./") + name
            if _belongs(path, is_empty=path in _JOURNALS and _is_empty(folder / path)):
                yield path


def _is_empty(path: Path) -> bool:
    try:
        return path.stat().st_size == 0
    except FileNotFoundError:  # A reader has just closed the database.
        return True


def _hash(path: Path) -> str:
    if not path.is_file():
        return _NOT_A_FILE
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error


def _hash_once(path: Path) -> str:
    status = path.lstat()
    return _remembered(path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=_REMEMBERED_FILES)
def _remembered(path: Path, *_stamp: int) -> str:
    return _hash(path)


def _lines(hashes: Mapping[str, str]) -> bytes:
    return "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes)).encode("utf-8", "surrogateescape")


def _digest(hashes: Mapping[str, str]) -> str:
    return hashlib.sha256(_lines({name: hashes[name] for name in hashes if name.startswith(_IN_DIGEST)})).hexdigest()


def _write(folder: Path, hashes: Mapping[str, str]) -> None:
    write_whole(folder / MANIFEST, _lines(hashes))


def _read(folder: Path) -> tuple[dict[str, str], list[str]]:
    """The hashes by name, and what is wrong with the manifest's form."""
    hashes: dict[str, str] = {}
    faults = []
    for number, line in enumerate((folder / MANIFEST).read_bytes().splitlines(), 1):
        match = _LINE.fullmatch(line.decode("utf-8", "surrogateescape"))
        if match is None or match[2] in hashes:
            faults.append(f"line {number} is not a hash and a new name")
        else:
            hashes[match[2]] = match[1]
    return hashes, faults
