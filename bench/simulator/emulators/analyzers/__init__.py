"""Spectrum analyzers: one receiver and one way of taking records behind three command sets."""
