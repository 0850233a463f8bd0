"""The folder of a fit: its tables, GraphML file, summary, draws and report."""
