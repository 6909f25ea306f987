"""Comparing registers from their releases."""
