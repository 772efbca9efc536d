"""Limits as data, one file a standard and edition, and the code that judges a value against them."""
