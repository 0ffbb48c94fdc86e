"""Compiling with less work than numba does by itself, by its private classes. `jit.py` can do without this."""
