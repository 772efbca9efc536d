"""The commands that deal with a bench."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

BenchOption = Annotated[
    str | None, typer.Option(metavar="FILE", help="Default: bench.yaml here, else the simulated bench.")
]
BeaconOption = Annotated[str | None, typer.Option(metavar="FILE", help="The beacon's declaration, or example:NAME.")]
SimSetOption = Annotated[
    list[str] | None, typer.Option(metavar="KEY=VALUE", help="Change the virtual beacon or an instrument.")
]


def run(context: typer.Context) -> None:
    """Run the procedures, as `pytest procedures/` does and with the same options.

    \b
    --bench FILE         instruments and paths, or simulated, simulated:sealed or simulated:batch
    --beacon FILE        the declaration, or example:epirb|homing|vhf-dsc|second-generation
    --unit FILE          one beacon of a batch, in the order of the bench's positions (repeatable)
    --limits NAME|FILE   a further limit set, edition or overrides file (repeatable)
    --answers FILE       prepared answers to the inspections
    --run-dir DIR        where the run is written
    --resume             resume the run in --run-dir, with the options that it had
    --until [DATE] HH:MM have the bench safe at ambient by then; `none` frees a resumed run
    --hours HH:MM-HH:MM  call the operator only in these hours, in place of the bench file's working_hours
    --start [DATE] HH:MM on the simulated bench, when its clock starts
    --unattended         ask nobody; what needs an operator is not tested (--attended undoes it)
    PATH...              only the procedures in these files or folders
    -k WORDS             only the procedures with these words in their names
    --procedures PATH    a laboratory's own procedures, run as well (repeatable)
    --sim-set KEY=VALUE  change the virtual beacon's truth (repeatable); --sim-seed N
    -m MARKER            homing, pattern, temperature, battery, satellite, dsc, ais, gnss, light, inspection,
                         nightly, screening
    """
    from bench.pytest_run.launch import run_pytest

    raise typer.Exit(run_pytest(context.args))


def plan(context: typer.Context) -> None:
    """List the steps of a run, their real durations and when an operator is needed. Takes the options of `run`.

    \b
    --start [DATE] HH:MM  give clock times and the operator's calls, for a run that begins then
    """
    from bench.pytest_run.launch import run_pytest

    raise typer.Exit(run_pytest(["--plan", "-qq", *context.args]))


def init(folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path()) -> None:
    """Write commented bench.yaml and beacon.yaml files, with JSON Schemas for editors."""
    from bench.setup.templates import write_templates

    for path in write_templates(folder):
        print(f"Wrote {path}")
    print("Edit bench.yaml and beacon.yaml, then run: epirb-bench check")


def check(
    bench: BenchOption = None,
    beacon: BeaconOption = None,
    transcript: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the exchange, for a bug report.")
    ] = None,
) -> None:
    """Talk to each instrument, without activating the beacon, and say what is wrong and how to correct it."""
    from bench.cli.check import check_bench

    raise typer.Exit(0 if check_bench(bench, beacon, transcript) else 1)


def commission(
    bench: BenchOption = None,
    beacon: BeaconOption = None,
    turntable: Annotated[
        bool,
        typer.Option("--attended", "--turntable", help="Also make the checks that need a person, as on the turntable."),
    ] = False,
    sim_set: SimSetOption = None,
    sim_seed: int | None = None,
) -> None:
    """Prove the bench in about half an hour, with the beacon as its source. This activates the beacon."""
    from bench.commissioning import sequence
    from bench.run.options import Options

    options = Options(bench=bench, beacon=beacon, sim_set=sim_set or (), sim_seed=sim_seed)
    raise typer.Exit(0 if sequence.commission(options, turntable=turntable) else 1)


def safe(
    run_folder: Annotated[
        Path | None, typer.Argument(metavar="[RUN]", help="An interrupted run, which is then abandoned.")
    ] = None,
    bench: Annotated[
        str | None, typer.Option(metavar="FILE", help="Default: the bench that RUN used, else bench.yaml here.")
    ] = None,
) -> None:
    """Switch the outputs off, stop the motors, send the chamber to ambient, and listen for the beacon."""
    from bench.cli.safe import make_bench_safe

    raise typer.Exit(0 if make_bench_safe(bench, run_folder) else 1)


def stop(
    run_folder: Annotated[Path, typer.Argument(metavar="RUN", help="A run or a batch that is in progress.")],
    cancel: Annotated[bool, typer.Option("--cancel", help="Let it go on after all.")] = False,
) -> None:
    """Tell a run to stop after the procedure in hand. It then ends safe, and can be resumed at any time."""
    from bench.run.stop_request import request_stop

    request_stop(run_folder, cancel=cancel)
    print("The run goes on." if cancel else "The run will stop after the procedure in hand.")


def recover(folder: Annotated[Path, typer.Argument(help="The folder that holds the runs.")] = Path("runs")) -> None:
    """At boot: resume the interrupted run, or make the bench safe if the gap was too long."""
    from bench.cli import recover

    raise typer.Exit(recover.recover(folder))


def simulate(
    bench: Annotated[
        str, typer.Option(metavar="FILE", help="A bench file whose simulator block chooses the models.")
    ] = "simulated",
    beacon: BeaconOption = None,
    sim_set: SimSetOption = None,
    sim_seed: int = 0,
    write: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a bench file with their addresses.")] = None,
    link: Annotated[
        list[str] | None, typer.Option(metavar="ROLE=LINK", help="Serve a role over socket, vxi11, hislip or serial.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1024, max=65500, metavar="N", help="Use the TCP ports from N upward, not free ones."),
    ] = None,
    keys: Annotated[bool, typer.Option("--keys", help="List every key of --sim-set, and serve nothing.")] = False,
) -> None:
    """Serve the emulators on 127.0.0.1, in real time, until Ctrl-C."""
    from bench.cli.simulate import key_lines, serve

    if keys:
        print("\n".join(key_lines()))
    else:
        serve(bench, beacon, sim_set or [], sim_seed, write, link or [], port)


COMMANDS: tuple[Callable[..., None], ...] = (init, check, commission, safe, stop, recover, simulate)
