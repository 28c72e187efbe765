"""What a test of the connection to a home has found, in sentences for an administrator."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    """What stops its people printing. Each starts with its subject, and says what to change."""
    doubts: list[str] = field(default_factory=list)
    """What may stop them, or is against the standards."""
    proved: list[str] = field(default_factory=list)
    unproved: list[str] = field(default_factory=list)
    offered_endpoints: dict[str, str] = field(default_factory=dict)
    """Endpoints on another host, which an administrator may accept, by the name of their field."""
