"""What the service runs on: the database, Redis, the disk, and what to say when one fails."""
