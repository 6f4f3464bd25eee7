"""The stress-life method: S-N curves and Miner's rule."""
