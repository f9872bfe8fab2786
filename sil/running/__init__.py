"""One run, from a loaded scenario to its folder."""
