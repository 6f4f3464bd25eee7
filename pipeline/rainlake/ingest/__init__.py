"""Takes a user's files into a lake."""
