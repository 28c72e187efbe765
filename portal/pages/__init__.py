"""One module for each page or journey."""
