"""What the commands run: a corpus or a treebank in, a folder or scores out."""
