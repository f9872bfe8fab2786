"""What all three packages share, and what knows nothing of the core."""
