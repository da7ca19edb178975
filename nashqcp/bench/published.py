"""Figures from Ganzfried, "Fast Complete Algorithm for Multiplayer Nash Equilibrium"."""

# Mean epsilon of counterfactual regret minimisation and of fictitious play
SELF_PLAY = {
    "random 3×3": (0.00768, 0.00749),
    "random 3×5": (0.02312, 0.02244),
    "random 3×10": (0.05963, 0.05574),
    "random 4×3": (0.01951, 0.01950),
    "random 4×5": (0.05121, 0.04635),
    "random 4×10": (0.08315, 0.06661),
    "random 5×3": (0.03505, 0.03303),
    "random 5×5": (0.06631, 0.05447),
    "random 5×10": (0.06350, 0.04341),
}
