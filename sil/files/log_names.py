"""Names in the flight log that a run writes, and that a later one may start from."""

TRUE_STATE = "truth.state"
FINAL_STATES = "final_states"
"""The key of the log's ending that has each spacecraft's state after the last step."""
