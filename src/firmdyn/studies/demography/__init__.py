"""Business demography: entry, exit, survival, growth, job flows and gazelles."""
