"""A campaign under pytest: its hooks, logs and marker. Nothing below this package imports pytest."""
