"""Random k-SAT: the chance that a formula is satisfiable, and that the pure literal rule shows it."""
