"""The mathematics, written once over a ring. Internal; paper.md and cores.md in docs/mathematics state it."""
