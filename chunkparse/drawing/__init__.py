"""Pictures of parses: for notebooks, and as a page to look through."""
