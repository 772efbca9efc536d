"""Oscilloscopes: one digitizer behind three command sets."""
