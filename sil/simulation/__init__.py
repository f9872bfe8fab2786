"""The closed loop of the truth model, the flight core and the ground."""
