"""Results to take away: code in other languages, and LaTeX."""
