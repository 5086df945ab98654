"""Upper bounds on a network's lifetime. docs/bounds.md has their proofs."""
