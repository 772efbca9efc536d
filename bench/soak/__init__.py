"""Long tests: following a beacon for hours and keeping what matters of it."""
