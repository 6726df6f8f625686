"""The failure rate of an IBLT."""
