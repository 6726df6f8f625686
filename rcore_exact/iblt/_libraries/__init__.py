"""Real libraries: their tables, their whole builds, and audits of them."""
