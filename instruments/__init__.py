"""One VISA transport, a small protocol a role, and one driver a model family."""
