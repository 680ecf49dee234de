"""What several commands share: their options, and the way from a circuit to its printed outcome."""
