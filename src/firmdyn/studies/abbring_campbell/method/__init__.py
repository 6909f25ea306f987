"""The study's own mathematics. Nothing here imports `firmdyn.report`."""
