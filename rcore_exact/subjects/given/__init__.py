"""A graph, hypergraph or code that the user gives. docs/mathematics/given.md has the methods and their proofs."""
