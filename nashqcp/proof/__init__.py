"""Proofs about a game's exact payoffs. docs/proofs.md says why the arithmetic is sound."""
