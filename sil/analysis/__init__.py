"""From the truth to metrics, verdicts and the report."""
