"""Who may print what, and where."""
