"""A user's own tasks, in Python or in a C++ library."""
