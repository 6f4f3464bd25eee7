"""The aggregates of cycles from which queries answer."""
