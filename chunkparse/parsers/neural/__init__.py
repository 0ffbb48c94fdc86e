"""A BiLSTM that scores every span, and a chart that picks the tree. Only training needs PyTorch."""
