"""From the truth to metrics, and from those to the requirements' verdicts."""
