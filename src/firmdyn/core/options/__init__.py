"""The blocks of a config, and the checks that turn a mistake in one into a clear error."""
