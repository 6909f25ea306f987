"""Disclosure control: what may leave a statistical office, and the export that holds it."""
