"""The version. It has its own module, so that no module needs to import the package's exports."""

__version__ = "0.2.0"
