"""Flat chunkers: memory-based, chunking as tagging, and a semi-Markov CRF."""
