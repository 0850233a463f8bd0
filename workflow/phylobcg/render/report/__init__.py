"""report.html is one offline page, which draws its graphics itself. `sections` lists its parts."""
