"""From a panel to sums over its firms, and from those sums to the statistics."""
