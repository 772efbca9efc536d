"""What people attest, with their photographs."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from limits.model import Clause
from reports import wording
from reports.conformance import Assessment, Entry

_THUMBNAIL_PX = 360
_THUMBNAILS_BYTES = 2_000_000
_FORMATS = ("JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF")


@dataclass(frozen=True)
class Attachment:
    name: str
    thumbnail: str | None


@dataclass(frozen=True)
class Attested:
    entry: Entry
    finding: str
    """For the bare outcome of an inspection, the inspector's note."""
    attachments: list[Attachment]


def attestations(assessment: Assessment, cited: dict[int, list[str]]) -> dict[str, list[Attested]]:
    """By clause id; under the empty one, any that belongs to no clause."""
    found: dict[str, list[Attested]] = {}
    room = _THUMBNAILS_BYTES
    for entry in assessment.entries:
        if entry.reading.origin != "attested":
            continue
        attachments = []
        for name in entry.reading.evidence:
            picture = thumbnail(entry.run.folder, name) if room > 0 else None
            room -= len(picture or "")
            attachments.append(Attachment(name, picture))
        bare = entry.reading.id == "inspection.passed"
        finding = entry.reading.note if bare else wording.describe(entry.reading, assessment.limits)
        own = [clause.id for clause in assessment.limits.clauses if _inspects(clause, entry)]
        for clause_id in own or cited.get(entry.index, [""]):
            found.setdefault(clause_id, []).append(Attested(entry, finding, attachments))
    return found


def _inspects(clause: Clause, entry: Entry) -> bool:
    return clause.inspection is not None and entry.attempt.procedure == clause.procedures[-1]


@contextmanager
def _refusing_damaged_pictures() -> Iterator[None]:
    """Have Pillow raise for a picture that is cut short or doubtful. Importing WeasyPrint turns the first off."""
    from PIL import ImageFile

    was_lenient = ImageFile.LOAD_TRUNCATED_IMAGES
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        with warnings.catch_warnings(action="error"):
            yield
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = was_lenient


def thumbnail(folder: Path, name: str) -> str | None:
    """A small JPEG of a picture in the run, as a data URI; None for any other file, which is then only linked."""
    from PIL import Image, ImageOps

    path = (folder / name).resolve()
    if not (path.is_relative_to(folder.resolve()) and path.is_file()):
        return None
    try:
        with _refusing_damaged_pictures(), Image.open(path, formats=_FORMATS) as image:
            image.thumbnail((_THUMBNAIL_PX, _THUMBNAIL_PX))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
        on_white = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright).convert("RGB")
        on_white.save(content := io.BytesIO(), "JPEG", quality=70)
    except (OSError, ValueError, SyntaxError, Warning, Image.DecompressionBombError):
        return None
    return "data:image/jpeg;base64," + base64.b64encode(content.getvalue()).decode()
