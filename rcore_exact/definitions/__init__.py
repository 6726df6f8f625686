"""What each quantity is: its formula and its proved facts. Nothing here knows a cost or a guess. Internal."""
