"""What happens to samples before they are counted: rejection, filters and derived channels."""
