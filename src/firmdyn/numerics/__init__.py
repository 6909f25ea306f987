"""Compiled loops, vector arithmetic and threads."""
