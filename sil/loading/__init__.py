"""From a file to a scenario whose tables agree with each other, and back to a file."""
