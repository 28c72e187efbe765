"""A released job's way to paper: sent to a printer that we drive, or fetched by an IPP Proxy."""
