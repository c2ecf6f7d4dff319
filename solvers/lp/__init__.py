"""Linear and integer programs: Seidel's algorithm, the exact simplex method, and PuLP as their oracle."""
