"""Turns the samples of one asset and day into cycles."""
