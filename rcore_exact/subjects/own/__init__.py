"""The user's own formulas and events. docs/mathematics/own-code.md says how a function becomes a formula."""
