"""Background work: a row says what is to be done, and Celery does it."""
