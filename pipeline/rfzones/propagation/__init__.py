"""Propagation models as pure functions and Numba kernels."""
