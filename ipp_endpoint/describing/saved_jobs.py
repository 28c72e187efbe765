"""Describes how a queue can save and protect jobs, as `parsing/saved_jobs.py` accepts it."""

from govprint.ipp.values import Range
from govprint.jobs.models import Audience
from govprint.jobs.protection import HASHES, LONGEST, SHORTEST
from ipp_endpoint.describing.selection import Plain
from ipp_endpoint.parsing import saved_jobs


def saved_jobs_description() -> Plain:
    return {
        "job-password-supported": LONGEST,
        "job-password-encryption-supported": ["none", *HASHES],
        "job-password-length-supported": Range(SHORTEST, LONGEST),
        "job-password-repertoire-configured": saved_jobs.REPERTOIRES[0],
        "job-password-repertoire-supported": saved_jobs.REPERTOIRES[0],
        "job-release-action-default": saved_jobs.RELEASE_ACTIONS[0],
        "job-release-action-supported": list(saved_jobs.RELEASE_ACTIONS),
        "job-save-accesses-supported": saved_jobs.access_members(),
        "job-save-disposition-supported": list(saved_jobs.SAVE_MEMBERS),
        "job-storage-access-supported": Audience.values,
        "job-storage-disposition-supported": list(saved_jobs.STORAGE_DISPOSITIONS),
        "job-storage-supported": list(saved_jobs.STORAGE_MEMBERS),
        "save-disposition-supported": list(saved_jobs.SAVE_DISPOSITIONS),
        "save-password-supported": Range(SHORTEST, LONGEST),
        "save-password-encryption-supported": list(HASHES),
        "save-password-repertoire-configured": list(saved_jobs.REPERTOIRES),
        "save-password-repertoire-supported": list(saved_jobs.REPERTOIRES),
    }
