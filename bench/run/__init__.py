"""One run from start to end: options, plan, locks, resuming and progress."""
