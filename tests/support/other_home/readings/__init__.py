"""Every reading. At a fair one the jobs should print, and at a broken one they cannot all."""

from tests.support.other_home.readings import (
    access,
    broken,
    combinations,
    documents,
    grant,
    protocol,
    tickets,
)

FAIR = [
    *grant.READINGS,
    *access.READINGS,
    *protocol.READINGS,
    *documents.READINGS,
    *tickets.READINGS,
    *combinations.READINGS,
]
COMBINED = combinations.READINGS
FUSSY = combinations.FUSSY
BROKEN = broken.READINGS
