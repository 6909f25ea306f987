"""From a user's file to a standard panel, and the data check of that panel."""
