"""The virtual beacon: its messages, modulators and schedules."""
