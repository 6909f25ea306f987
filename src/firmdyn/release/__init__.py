"""`firmdyn export`: the folder that an output checker can release."""
