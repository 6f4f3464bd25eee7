"""Finds what a run has to do. Nothing here changes the lake."""
