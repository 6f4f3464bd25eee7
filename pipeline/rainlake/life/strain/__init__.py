"""The local strain method."""
