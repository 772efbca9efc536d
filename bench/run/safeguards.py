"""What a run on real instruments sets up before it switches anything on, against its own sudden end."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bench.clock import moment
from bench.run.awake import kept_awake
from bench.run.bench_note import BenchNote, note_outcome, write_note
from bench.run.last_notices import remember_urls
from bench.run.options import RunRequest
from bench.run.stored_bench import wiring_of
from limits.errors import InputError
from reports.model import Header


@contextmanager
def safeguarded(
    request: RunRequest, header: Header, warn: Callable[[str], None], ended_safe: Callable[[], bool]
) -> Iterator[None]:
    """Leave what `safe` and `recover` need, and keep the computer awake. A simulated bench needs neither."""
    setup, folder = request.setup, request.folder
    if setup.self_simulated:
        yield
        return
    port = setup.position.port if setup.position else None
    note = BenchNote(
        source=setup.bench_source, wiring=wiring_of(setup.bench), port=port, used=header.instruments, moment=moment()
    )
    try:
        write_note(folder, note)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from error
    try:
        remember_urls(setup.bench.notify, setup.bench_source, request.home.parent)
    except OSError as error:
        warn(f"Warning: if {setup.bench_source} is lost, recover can send no notice ({error}).")
    with kept_awake(warn):
        try:
            yield
        finally:
            note_outcome(folder, may_be_on=not ended_safe())
