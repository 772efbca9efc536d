"""Climate chambers."""
