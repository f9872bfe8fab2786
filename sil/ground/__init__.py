"""The ground segment: what it uploads, its list of sites, and its planning of their tour."""
