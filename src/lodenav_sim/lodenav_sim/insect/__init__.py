"""A simulated cockroach with an IMU on its back, in the arena of Cole et al. (2020)."""
