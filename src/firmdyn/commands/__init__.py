"""What each command of `firmdyn.cli` does."""
