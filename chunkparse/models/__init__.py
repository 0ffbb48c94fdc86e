"""The stored model format, the kinds of model, and the shipped models."""
