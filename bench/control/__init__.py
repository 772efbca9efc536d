"""The beacon, the instruments and the operator during a run."""
