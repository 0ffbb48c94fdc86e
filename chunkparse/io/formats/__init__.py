"""Corpora that are not Parquet: JSON Lines, CSV and text files. Both engines use these readers."""
