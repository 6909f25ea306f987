"""Reading, checking, trimming and reshaping firm panels."""
