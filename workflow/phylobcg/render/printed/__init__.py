"""The figures of `phylobcg figure`: of one result, at the width of a journal's column."""
