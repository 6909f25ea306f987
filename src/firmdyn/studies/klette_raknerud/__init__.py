"""Klette and Raknerud (2001): intrinsic differences against cumulated innovations."""
