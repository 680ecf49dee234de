"""Pictures of sweeps: a `figure` of `panels` in one `palette`. `pictures` saves any figure."""
