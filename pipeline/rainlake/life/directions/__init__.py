"""Damage all around a ring of gauges, in a load rose, and on the planes of a rosette."""
