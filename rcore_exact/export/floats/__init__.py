"""A quantity as a function in doubles. docs/mathematics/float-code.md proves the bound on its error."""
