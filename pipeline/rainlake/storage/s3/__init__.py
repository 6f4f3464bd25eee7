"""The store for s3:// URLs. Its modules need the s3 extra."""
