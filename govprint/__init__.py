"""A print service whose people can print at any partner department's printer."""
