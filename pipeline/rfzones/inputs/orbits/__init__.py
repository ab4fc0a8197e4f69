"""Orbital elements from files."""
