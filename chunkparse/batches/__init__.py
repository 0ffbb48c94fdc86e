"""The one batch path: Arrow columns to sentences, and forests to the Arrow result."""
