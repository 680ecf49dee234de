"""Studies of one device: the `ranking` of adders, a circuit's error `budget`, and its `patch`."""
