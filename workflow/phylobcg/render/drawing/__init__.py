"""What is drawn of a result, for the page and for print. Begin with `description.py`."""
