"""Protection criteria as pure functions."""
