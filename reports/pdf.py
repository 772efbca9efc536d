"""The report as a PDF, by WeasyPrint, which is an optional extra."""

import contextlib
import io
from types import ModuleType

from PIL import ImageFile

from limits.errors import InputError


def weasyprint() -> ModuleType:
    """The library, or a message that says how to get it."""
    advice = "or print report.html from a browser"
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints a notice of its own when Pango is missing.
            import weasyprint as library
    except ImportError as error:
        raise InputError(f"--pdf needs WeasyPrint: pip install weasyprint, {advice}") from error
    except OSError as error:
        raise InputError(f"--pdf: WeasyPrint cannot load the Pango library; install Pango, {advice}") from error
    # Importing WeasyPrint makes Pillow accept pictures that are cut short, which a report must not show as whole.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    return library  # type: ignore[no-any-return]


def as_pdf(html: str) -> bytes:
    """Only what the page itself holds goes in: no file or address is fetched."""
    library = weasyprint()
    fetcher = library.URLFetcher(allowed_protocols=("data",))
    return bytes(library.HTML(string=html, url_fetcher=fetcher).write_pdf())
