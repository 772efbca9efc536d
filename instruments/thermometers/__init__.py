"""Scanning thermometers."""
