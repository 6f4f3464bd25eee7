"""Takes data and its results out of a lake."""
