"""Forms, with the words of their errors."""
