"""The cascade of semi-Markov chunkers behind `en-fast`."""
