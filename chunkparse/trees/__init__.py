"""Array-backed sentences and trees: reading, heads, levels and scoring."""
