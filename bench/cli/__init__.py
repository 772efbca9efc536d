"""The `epirb-bench` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import sys
from typing import Annotated

import typer

from bench import SOFTWARE
from bench.cli import instruments, recordings, runs
from bench.errors import UNUSABLE_INPUT
from bench.run.cpu import keep_numerics_to_one_thread
from limits.errors import InputError

_PASSED_TO_PYTEST = {"allow_extra_args": True, "ignore_unknown_options": True}

app = typer.Typer(
    help="An automated RF test bench for distress beacons.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (instruments.run, instruments.plan):
    app.command(context_settings=_PASSED_TO_PYTEST)(command)
for module in (instruments, recordings, runs):
    for command in module.COMMANDS:
        app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(SOFTWARE)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Typer takes the options that come before a command from this signature."""


def main() -> None:
    keep_numerics_to_one_thread()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A Windows code page has no µ or −, and must not crash on them.
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="epirb-bench")
    except InputError as error:
        print(f"epirb-bench: {error}", file=sys.stderr)
        sys.exit(UNUSABLE_INPUT)
