"""How far conditioning looks. Planning needs this, and must not wait for NumPy."""

from rainlake.clock import SECOND

SPIKE_REACH = 600 * SECOND
"""Samples further apart than this are no neighbours when spikes are sought."""

LONGEST_STEP = 4200 * SECOND
"""Unless the config says otherwise, an input is interpolated over no longer step. This allows for
hourly values, and is a whole number of windows."""

FILTER_REACH = 600 * SECOND
"""A filter sees no samples that are further away than this."""
