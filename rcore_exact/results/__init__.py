"""The numbers and polynomials that users get. Import them from `rcore_exact`, not from here."""
