"""How long the kit waits for each thing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    """Every time is in seconds."""

    answer: float = 20
    """For the whole answer to one request."""
    wait: float = 300
    """For a person to act, for a job to become fetchable, or for a printer to finish."""
    event: float = 20
    """For something that a peer does by itself soon afterwards, such as raising an event."""
    pause: float = 1
    """Between two looks at something that is not ready."""
    interval: float = 2
    """What the kit, as a home, tells a guest to leave between polls."""
    slow_down: float = 5
    """What RFC 8628 adds to that interval after slow_down."""
    lease: int = 20
    """The longest lease that the kit grants, so that a renewal falls within the run."""
