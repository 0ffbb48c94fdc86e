"""Learning the sentence splitter's vocabulary and network: `python -m chunkparse.text.training DATA`."""
