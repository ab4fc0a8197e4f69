"""The result folder: its files, its tables, and how it takes its place."""
