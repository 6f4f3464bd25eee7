"""A synthetic fleet to try Rainlake on."""
