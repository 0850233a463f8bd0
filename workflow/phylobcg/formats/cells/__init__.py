"""Reading a file's bytes into cells of text, before it is known what the cells hold."""
