"""One file for each format of table: how it is recognised, and how it is read."""
