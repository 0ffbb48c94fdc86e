"""What is added to a finished tree, whichever method built it: function labels and calibrated confidences."""
