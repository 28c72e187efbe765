"""Our objects, as IPP attributes."""
