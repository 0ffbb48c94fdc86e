"""The span parser over a pretrained encoder: slow and accurate, to teach the fast models."""
