"""How quantities are defined, priced, planned and bounded, whatever their subject. Internal."""
