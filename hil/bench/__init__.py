"""The bench: its file, and the loop of the truth and the core through ports."""
