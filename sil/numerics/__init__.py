"""What compiled code is built from: kernels, vectors, SIMD lanes and random streams."""
