"""All that is here only for programs and studies that were written against earlier releases."""
