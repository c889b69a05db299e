"""The evolution of all that steers the kernel."""
