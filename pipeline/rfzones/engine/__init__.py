"""Paths, link budgets, accumulation, Dask tasks and the cache."""
