"""The cells of a map, swept part by part."""
