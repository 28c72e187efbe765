"""The Home Service's part: the device grant, and what a token opens."""
