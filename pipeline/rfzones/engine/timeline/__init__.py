"""Satellite downlinks, simulated over time."""
