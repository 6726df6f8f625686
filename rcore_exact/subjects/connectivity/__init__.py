"""The chance that a hypergraph is connected, and the size of a vertex's component."""
