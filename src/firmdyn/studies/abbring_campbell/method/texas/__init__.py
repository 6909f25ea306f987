"""From Texas mixed-beverage tax returns to a monthly panel of bars."""
