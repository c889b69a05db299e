"""Evolution of weights, and of the kernel's knobs."""
