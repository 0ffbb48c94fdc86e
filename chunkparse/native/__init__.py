"""What every compiled kernel shares: compilation and its cache, hashing, and hashed weight tables."""
