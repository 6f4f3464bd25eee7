"""The probability of fatigue failure, and what an inspection changes."""
