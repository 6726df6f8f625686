"""The estimates in Bissias's paper."""
