"""The notices of `safe` and `recover`, which must go out even when the bench file is faulty or gone.

A run keeps a copy of its `notify` URLs for that. They hold passwords, so the copy is in the account's own folder.
"""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from bench.run.notifications import Notices
from bench.run.stored_bench import salvaged_keys
from bench.setup.loading import load_bench
from limits.errors import InputError
from reports.files import write_whole

DEFAULT_BENCH = "bench.yaml"
NEEDS_ATTENTION = "NOT SAFE. The bench needs attention"


def remember_urls(urls: Sequence[str], bench_source: str, runs_folder: Path) -> None:
    """Keep the URLs under the name of the bench file, and under that of the folder of runs, which may go too."""
    for copy in (_copy_for(Path(bench_source)), _copy_for(runs_folder)):
        if urls:
            copy.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_whole(copy, "\n".join(urls).encode())
        elif os.path.lexists(copy):
            copy.unlink()


def send_last_notice(title: str, body: str, bench_source: str | None, runs_folder: Path | None = None) -> None:
    """Send one notice and wait for it. Whatever goes wrong with it is printed, and not raised."""
    source = bench_source or DEFAULT_BENCH
    urls = _urls_of(source)
    if not urls and runs_folder and (urls is None or bench_source is None):
        urls = _remembered(runs_folder) or _urls_of(DEFAULT_BENCH)
    for url in urls or ():  # One by one, so that a faulty URL does not hold the others back.
        try:
            notices = Notices([url], source)
        except InputError:
            print("A notice could not be sent: Apprise is missing, or does not know a URL in notify.")
            continue
        notices.send(f"EPIRB bench: {title}", body)
        if notices.undelivered():
            print("A notice could not be delivered.")


def _urls_of(source: str) -> list[str] | None:
    """The URLs of a bench file; for a faulty one, those that can be read and those kept. None if they are unknown."""
    with suppress(InputError):
        return list(load_bench(source)[1].notify)
    given = salvaged_keys(source).get("notify")
    salvaged = [url for url in (given if isinstance(given, list) else [given]) if isinstance(url, str)]
    return list(dict.fromkeys([*salvaged, *_remembered(Path(source))])) or None


def _remembered(name: Path) -> list[str]:
    try:
        return _copy_for(name).read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return []


def _copy_for(name: Path) -> Path:
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    try:
        folder = Path(state) if state else Path.home() / ".local" / "state"
    except RuntimeError as error:
        raise OSError("this account has no home folder") from error
    digest = hashlib.sha256(os.fsencode(name.resolve())).hexdigest()
    return folder / "epirb-bench" / f"notify-{digest[:16]}"
