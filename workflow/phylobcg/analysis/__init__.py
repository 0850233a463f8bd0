"""What is computed from data or estimates: co-occurrence, modules, tests and measures."""
