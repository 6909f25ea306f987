"""Writing the files of an export, and those for its output checker."""
