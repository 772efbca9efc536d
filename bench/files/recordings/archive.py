"""Tar archives, read in place. Nothing is unpacked, so a member's name or size can harm nothing."""

import io
import tarfile
from pathlib import Path

from bench.errors import InputError
from bench.files.recordings.extents import Extent
from limits.parsing.text import decode, file_size, reading

MAX_MEMBERS = 64
MAX_METADATA_BYTES = 16_000_000
_MAX_HEADER_BYTES = 1_000_000


class _HeaderReader(io.FileIO):
    """`tarfile` reads whole whatever an archive calls a header, so the reading of headers is rationed."""

    allowance = _MAX_HEADER_BYTES

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= self.allowance:
            raise tarfile.ReadError(f"over {_MAX_HEADER_BYTES} bytes of headers")
        self.allowance -= size
        return super().read(size)


def members_of(path: Path) -> dict[str, Extent]:
    """The ordinary files in an archive by name, less the shadow files that macOS adds."""
    members = {}
    try:
        with reading(path), _HeaderReader(path) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            for count, member in enumerate(archive, start=1):
                if count > MAX_MEMBERS:
                    raise InputError(f"{path}: has more than {MAX_MEMBERS} members; archive one recording at a time")
                if member.isreg() and not member.issparse() and not base_name(member.name).startswith("._"):
                    if not 0 <= member.size <= file_size(path) - member.offset_data:
                        raise tarfile.ReadError("unexpected end of data")
                    members[member.name] = Extent(path, member.offset_data, member.size)
    except (tarfile.TarError, RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: is cut short or is not a tar archive ({error}); copy it again") from None
    return members


def base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def only_member(path: Path, members: dict[str, Extent], ending: str) -> Extent:
    """The one member whose name is `ending`, or ends in it if it is an extension."""
    names = {name: base_name(name).lower() for name in members}
    ending = ending.lower()
    found = [name for name, base in names.items() if base == ending or (ending[:1] == "." and base.endswith(ending))]
    if len(found) != 1:
        raise InputError(f"{path}: holds {len(found)} {ending!r} files, not one; archive one whole recording")
    return members[found[0]]


def metadata_text(extent: Extent) -> str:
    if extent.size > MAX_METADATA_BYTES:
        raise InputError(f"{extent.path}: its metadata is over the limit of {MAX_METADATA_BYTES} bytes; shorten it")
    return decode(extent.read(0, extent.size), str(extent.path))
