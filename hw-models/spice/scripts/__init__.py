"""What `run` and `derive` are made of."""
