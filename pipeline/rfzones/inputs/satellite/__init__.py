"""The systems and relay routes of a `satellite` study."""
