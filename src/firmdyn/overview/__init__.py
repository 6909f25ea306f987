"""What spans the studies: their answers side by side, the scorecard, the cross-examination and the report."""
