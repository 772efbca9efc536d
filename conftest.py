"""Makes `pytest procedures/` drive the bench."""

pytest_plugins = ["bench.plugin"]
