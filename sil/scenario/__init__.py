"""The schema of a scenario: its tables, and what follows from them."""
