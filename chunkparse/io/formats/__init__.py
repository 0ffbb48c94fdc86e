"""One module per input format, and what they share. Every reader streams, and both engines use the same ones."""
