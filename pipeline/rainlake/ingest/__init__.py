"""Ingests a user's files into a lake."""
