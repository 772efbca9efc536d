"""`python -m bench` is `epirb-bench`."""

from bench.cli import main

main()
