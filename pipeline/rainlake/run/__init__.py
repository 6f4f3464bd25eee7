"""Brings a lake up to date: plan, count, assemble and publish."""
