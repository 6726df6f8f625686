"""Quantity, Value and the named constructors. Import them from `rcore_exact`, not from here."""
