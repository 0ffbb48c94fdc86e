"""What runs a job: the interface, the local engine, and choosing between it and Spark."""
