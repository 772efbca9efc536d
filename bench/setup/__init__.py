"""The set-up files: what they may hold, and reading them together."""
