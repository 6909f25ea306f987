"""The study's tables and figures, and the helpers that they share."""
