"""Joins the counted days of an asset into its results."""
