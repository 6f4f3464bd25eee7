"""Crack growth."""
