"""The map and the charts as PNG files."""
