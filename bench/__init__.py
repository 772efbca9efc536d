"""The live bench: set-up files, safe state, clock, operator, pytest plugin and command line."""
