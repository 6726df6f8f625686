"""Finding the line on which float code loses its digits. docs/mathematics/own-code.md describes the method."""
