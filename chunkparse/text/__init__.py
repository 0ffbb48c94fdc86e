"""Sentence splitting and tokenising, with character offsets."""
