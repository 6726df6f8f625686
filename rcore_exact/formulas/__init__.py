"""The mathematics, written once over a ring. Internal; docs/paper.md and docs/cores.md state it."""
