"""The catalog, routes between problems, size bounds and the verifier."""
