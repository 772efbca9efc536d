"""Runs the case of a seed, and prints it in words with what was found. The status is 1 if anything was."""

import argparse
import sys
from pathlib import Path

from tests.whole_run.drawing import draw
from tests.whole_run.mutations import MUTATIONS
from tests.whole_run.simulation import simulate

_SEARCHED = 20_000


def search(mutation, first_seed):
    """The result for the first seed that finds something with a defect put back, and nothing without it."""
    for seed in range(first_seed, first_seed + _SEARCHED):
        if MUTATIONS[mutation].worth_trying(draw(seed)):
            print(f"Trying {seed}", file=sys.stderr)
            result = simulate(seed, mutation)
            if result.findings and not simulate(seed).findings:
                return result
    raise SystemExit(f"None of {_SEARCHED} seeds from {first_seed} on finds it.")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.whole_run", description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new folder in which the runs are kept")
    parser.add_argument("--mutation", choices=MUTATIONS, metavar="DEFECT", help=f"one of: {'; '.join(MUTATIONS)}")
    parser.add_argument("--search", action="store_true", help="go on from the seed until one finds that defect")
    options = parser.parse_args()
    if options.search and not options.mutation:
        parser.error("--search needs --mutation")
    if options.keep and options.keep.exists():
        parser.error(f"--keep {options.keep}: exists already")
    if options.search:
        result = search(options.mutation, options.seed)
    else:
        if options.keep:
            options.keep.mkdir(parents=True)
        result = simulate(options.seed, options.mutation, options.keep and options.keep.absolute())
    print(result)
    return bool(result.findings)


if __name__ == "__main__":
    sys.exit(main())
