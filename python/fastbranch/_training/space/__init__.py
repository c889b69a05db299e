"""What training may change: settings, branching, priorities and the kernel."""
