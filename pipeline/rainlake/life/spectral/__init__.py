"""Damage from a power spectral density."""
