"""The figures of `phylobcg figure`, which draw one result at the size of its print."""
