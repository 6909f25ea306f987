"""Seeds, the bootstrap, standard errors and the table of estimates."""
