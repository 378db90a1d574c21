"""vrsolve beside the reference solvers, on the same problems and under one checker."""
