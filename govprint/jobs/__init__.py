"""Jobs and their documents, from arrival to paper."""
