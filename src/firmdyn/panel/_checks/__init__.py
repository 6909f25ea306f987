"""Small named checks of how a panel was put together. `noticing.notice` runs them all."""
