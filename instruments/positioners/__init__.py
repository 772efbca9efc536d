"""Turntables and antenna masts."""
