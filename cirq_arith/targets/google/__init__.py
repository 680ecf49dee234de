"""Google's devices: the `bundled` figures, targets for `processors`, and their `noise`."""
