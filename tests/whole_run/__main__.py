"""Runs the case of a seed, and prints it in words with what was found. The status is 1 if anything was."""

import argparse
import sys
from pathlib import Path

from tests.whole_run.batch_drawing import draw_batch
from tests.whole_run.drawing import draw
from tests.whole_run.mutations import BATCH_MUTATIONS, MUTATIONS
from tests.whole_run.simulation import simulate, simulate_batch

_SEARCHED = 20_000
_EVERY_MUTATION = MUTATIONS | BATCH_MUTATIONS


def search(mutation, first_seed, draw_case, run_seed):
    """The result for the first seed that finds something with a defect put back, and nothing without it."""
    for seed in range(first_seed, first_seed + _SEARCHED):
        if _EVERY_MUTATION[mutation].worth_trying(draw_case(seed)):
            print(f"Trying {seed}", file=sys.stderr)
            result = run_seed(seed, mutation)
            if result.findings and not run_seed(seed).findings:
                return result
    raise SystemExit(f"None of {_SEARCHED} seeds from {first_seed} on finds it.")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.whole_run", description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--batch", action="store_true", help="the seed draws a batch of units")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder in which the runs are kept")
    parser.add_argument(
        "--mutation", choices=_EVERY_MUTATION, metavar="DEFECT", help=f"one of: {'; '.join(_EVERY_MUTATION)}"
    )
    parser.add_argument("--search", action="store_true", help="go on from the seed until one finds that defect")
    options = parser.parse_args()
    if options.search and not options.mutation:
        parser.error("--search needs --mutation")
    if options.mutation and (options.mutation in BATCH_MUTATIONS) != options.batch:
        parser.error(f"--mutation {options.mutation}: is for {'a single unit' if options.batch else '--batch'}")
    if options.keep and options.keep.exists():
        parser.error(f"--keep {options.keep}: exists already")
    draw_case, run_seed = (draw_batch, simulate_batch) if options.batch else (draw, simulate)
    if options.search:
        result = search(options.mutation, options.seed, draw_case, run_seed)
    else:
        if options.keep:
            options.keep.mkdir(parents=True)
        result = run_seed(options.seed, options.mutation, options.keep and options.keep.absolute())
    print(result)
    return bool(result.findings)


if __name__ == "__main__":
    sys.exit(main())
