"""Makes the files of closed days few and small, and changes no value."""
