"""Methods that propose equilibria without a solver: thin Python over the kernels."""
