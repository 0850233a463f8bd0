"""What the workflow's rules do: plan the studies, fit their batches and tabulate the scores."""
