"""The public face: Quantity, Family and the constructors. Import them from `rcore_exact`, not from here."""

from .. import subjects as subjects  # which registers every method
