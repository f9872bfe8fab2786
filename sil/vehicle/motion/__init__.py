"""The kernels that move a spacecraft: the loads on it, its rotation and its orbit."""
