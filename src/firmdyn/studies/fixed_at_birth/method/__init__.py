"""The mathematics of the share fixed at birth."""
