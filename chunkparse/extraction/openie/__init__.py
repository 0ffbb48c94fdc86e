"""Open information extraction: compiled rules that find triples in Penn-style trees of English."""
