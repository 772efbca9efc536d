"""The live bench: set-up files, safe state, clock, operator, pytest plugin and command line."""

__version__ = "1.2.0"
SOFTWARE = f"epirb-bench {__version__}"
"""How a record names the program that wrote it."""
