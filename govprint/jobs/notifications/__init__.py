"""Events on jobs and queues, and the subscriptions that hear them (RFC 3995)."""
