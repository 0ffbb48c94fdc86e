"""What every trainer is given: examples, checkpoints, and a way to run tasks."""
