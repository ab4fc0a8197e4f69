"""Rasters and vector layers for GIS programs."""
