"""Ready forms for derived channels. They work in any consistent units."""
