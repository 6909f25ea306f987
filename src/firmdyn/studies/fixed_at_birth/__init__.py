"""The share of size variance that was fixed at birth, by a likelihood that allows for exit."""
