"""Tables, figures and the report. Nothing here estimates."""
