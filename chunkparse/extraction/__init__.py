"""From parsed output to flat tables: phrases, triples, and matches of tree patterns."""
