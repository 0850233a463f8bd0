"""What a method estimates of each pair of taxa, and how edges are selected from that."""
