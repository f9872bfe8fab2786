"""The world outside the spacecraft: time, frames, fields, air, sunlight, and the orbit in them."""
