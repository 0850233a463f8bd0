"""report.html: one offline page, which draws its own graphics. `sections` lists its parts."""
