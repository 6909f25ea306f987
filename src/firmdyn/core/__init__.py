"""What every part shares: the config, the study's contract, stored files, statuses and errors."""
