"""Reads an initial orbit from a TLE, a CCSDS message or an earlier run."""
