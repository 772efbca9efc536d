"""Pure functions: samples in, measurements and decoded messages out."""
