"""The chunk parser of Tsuruoka and Tsujii (2005), "Chunk Parsing Revisited"."""
