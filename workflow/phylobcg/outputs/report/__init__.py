"""report.html: one offline page about one fit, which draws its own graphics."""
