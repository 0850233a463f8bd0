"""What R saves in .rds and .rda files, read without R."""
