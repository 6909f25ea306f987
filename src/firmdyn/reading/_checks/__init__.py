"""The named checks that the reader makes of identifiers, ages and stand-ins. `accept` overrules each of them."""
