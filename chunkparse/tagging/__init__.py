"""The maximum-entropy tagger, and the word descriptions that it and the parsers score."""
