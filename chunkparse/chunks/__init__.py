"""Flat chunks: their representations as labels, CoNLL files, chunks from trees, and scoring."""
