"""Finding the standard columns among a file's own."""
