"""What each quantity is: its formula, its faster routes, and what they cost."""
