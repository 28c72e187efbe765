"""The departments that we work with, in either role."""
