"""Edits a load history for a test rig."""
