"""Radio coordination studies: exclusion zones, buffers and frequency assignments."""

__version__ = "0.1.0"
