"""Receiver and emitter types as data."""
