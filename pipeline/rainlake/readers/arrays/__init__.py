"""Files of named arrays: what they hold, and which of the arrays form a table."""
