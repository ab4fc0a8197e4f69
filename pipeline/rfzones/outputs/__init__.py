"""Rasters, vectors, tables, maps and the report."""
