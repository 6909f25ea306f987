"""Abbring and Campbell (2003): growth, learning and survival of new firms."""
