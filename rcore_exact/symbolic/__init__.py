"""Text, LaTeX and SymPy output. Only `text` is free of SymPy. Internal."""
