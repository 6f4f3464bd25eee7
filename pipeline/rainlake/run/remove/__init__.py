"""Removes data and its results from a lake."""
