"""Small lists that people keep by hand: structural details, and the results of fatigue tests."""
