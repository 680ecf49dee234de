"""The second stage: blocks on a device's coupling graph. docs/grid-compiler.md has pictures."""
