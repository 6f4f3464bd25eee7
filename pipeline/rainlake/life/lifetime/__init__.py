"""Damage by operating condition, and its extrapolation to other times and assets."""
