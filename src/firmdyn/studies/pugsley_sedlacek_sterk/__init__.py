"""Pugsley, Sedláček and Sterk (2017): how much of size dispersion is fixed at birth, and what it means for output."""
