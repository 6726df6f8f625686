"""What several subjects share: the table W, stopping sets, the peeling chain and the martingale. Internal."""
