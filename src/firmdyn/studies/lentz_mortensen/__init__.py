"""Lentz and Mortensen (2007): growth through product innovation, and the part of it that is selection."""
