"""Finite-state chunking over sequences of symbols, for the thin parsers and TüSBL."""
