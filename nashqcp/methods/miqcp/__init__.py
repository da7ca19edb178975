"""The paper's mixed-integer quadratically-constrained program, and the solvers that run it."""
