"""Turns columns of cells or of Arrow values into channels."""
