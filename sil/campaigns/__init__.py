"""Many runs of one scenario: seeds, dispersions and sweeps."""
