"""The three spellings of a saved job's secret."""

import hashlib

from tests.support.pdfs import make_pdf
from tests.support.service import run_work
from tests.support.wire import COLLECTION, KEYWORD, NAME, OCTETS, TEXT

SECRET = "crème brûlée 42"
HASHES = {"sha3-256": hashlib.sha3_256, "sha2-256": hashlib.sha256}


def accesses(*members):
    return (COLLECTION, "job-save-accesses", list(members))


def password(text=SECRET):
    return (TEXT, "access-password", text)


def disposition(way, *members):
    return (COLLECTION, "job-save-disposition", [(KEYWORD, "save-disposition", way), *members])


def save_password(text=SECRET, encryption="sha3-256", repertoire="iana_utf-8_any"):
    return [
        (OCTETS, "save-password", HASHES.get(encryption, hashlib.sha256)(text.encode()).digest()),
        (KEYWORD, "save-password-encryption", encryption),
        (KEYWORD, "save-password-repertoire", repertoire),
    ]


def job_password(text=SECRET, encryption="none"):
    octets = HASHES[encryption](text.encode()).digest() if encryption in HASHES else text.encode()
    return [(OCTETS, "job-password", octets), (KEYWORD, "job-password-encryption", encryption)]


def storage(access, way="store-only", *members):
    chosen = [(KEYWORD, "job-storage-access", access), (KEYWORD, "job-storage-disposition", way)]
    return (COLLECTION, "job-storage", [*chosen, *members])


SPELLINGS = {
    "job-save-accesses": [accesses(password())],
    "save-password, sha3-256": [disposition("save-only", *save_password())],
    "save-password, sha2-256": [disposition("print-save", *save_password(encryption="sha2-256"))],
    "job-storage": [storage("public"), *job_password()],
    "job-storage, sha3-256": [
        storage("public", "print-and-store"),
        *job_password(encryption="sha3-256"),
    ],
}


def save(queue, *attributes, name="Agenda"):
    answer = queue(
        "Print-Job", (NAME, "job-name", name), *attributes, data=make_pdf(2, text="Item")
    )
    job = answer.ok()["job-id"]
    run_work()
    return job
