"""One folder per parsing method."""
