"""Files of any kind: reading text and layered TOML, validating tables, and the run folder."""
