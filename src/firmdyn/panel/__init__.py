"""What economists do to a panel: lives, births and exits, cohorts, trimming and the Helmert transform."""
