"""The gains, thresholds and noises that a task takes from the design unless it is given them."""
