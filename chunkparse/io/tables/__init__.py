"""Folders in which only metadata tells which files hold the current rows: Delta Lake, Spark's sink, and others."""
