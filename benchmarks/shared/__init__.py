"""What several benchmarks use. Every module in the folder above is a benchmark."""
