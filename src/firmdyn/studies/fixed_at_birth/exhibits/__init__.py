"""What the study's tables, figures and sentences share."""
