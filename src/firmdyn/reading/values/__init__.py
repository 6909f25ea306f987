"""Turning a column's entries into numbers, dates or labels, and noticing suspect ones."""
