"""Speed, accuracy and detection figures: `python -m tests.benchmarks`."""
