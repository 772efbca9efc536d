"""Measuring and judging a file instead of a beacon. docs/recordings.md says what each kind of file can show."""
