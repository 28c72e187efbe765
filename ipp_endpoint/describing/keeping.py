"""What a queue says of saving and protecting jobs."""

from govprint.ipp.values import Range
from govprint.jobs.models import Audience
from govprint.jobs.protection import HASHES, LONGEST, SHORTEST
from ipp_endpoint import keeping
from ipp_endpoint.describing.selection import Plain


def keeping_description() -> Plain:
    return {
        "job-password-supported": LONGEST,
        "job-password-encryption-supported": ["none", *HASHES],
        "job-password-length-supported": Range(SHORTEST, LONGEST),
        "job-password-repertoire-configured": keeping.REPERTOIRES[0],
        "job-password-repertoire-supported": keeping.REPERTOIRES[0],
        "job-release-action-default": keeping.RELEASE_ACTIONS[0],
        "job-release-action-supported": list(keeping.RELEASE_ACTIONS),
        "job-save-accesses-supported": keeping.access_members(),
        "job-save-disposition-supported": list(keeping.SAVE_MEMBERS),
        "job-storage-access-supported": Audience.values,
        "job-storage-disposition-supported": list(keeping.STORAGE_DISPOSITIONS),
        "job-storage-supported": list(keeping.STORAGE_MEMBERS),
        "save-disposition-supported": list(keeping.SAVE_DISPOSITIONS),
        "save-password-supported": Range(SHORTEST, LONGEST),
        "save-password-encryption-supported": list(HASHES),
        "save-password-repertoire-configured": list(keeping.REPERTOIRES),
        "save-password-repertoire-supported": list(keeping.REPERTOIRES),
    }
