"""Grids, geodesy, terrain, radio-climatic zones and orbits."""
