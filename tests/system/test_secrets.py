"""No secret of a saved job is found anywhere, in any form in which it was sent."""

import base64
import hashlib
import json
import os
import signal
import sqlite3
from contextlib import closing

from tests.support.demo import GOVPRINT, files_in, running_demo
from tests.support.pdfs import make_pdf
from tests.support.saving import SECRET, SPELLINGS, accesses, job_password, password
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually
from tests.support.wire import KEYWORD, TEXT

PIN, NEW, WRONG = "83920174650", "a second secret", "a wrong guess"


def forms_of(text):
    raw = [
        text.encode(),
        *(of(text.encode()).digest() for of in (hashlib.sha256, hashlib.sha3_256)),
    ]
    return {
        *(
            form
            for each in raw
            for form in (each, each.hex().encode(), base64.b64encode(each)[:-4])
        ),
        text.encode("unicode_escape"),
        json.dumps(text)[1:-1].encode(),
    }


def test_secrets_are_in_no_file_log_message_or_answer(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT), "GOVPRINT_LOG_LEVEL": "DEBUG"}
    with running_demo(tmp_path / "demo", command=GOVPRINT, env=environment) as demo:
        alpha, seen = demo.alpha, []
        staff, colleague = alpha.queue("staff"), alpha.queue("colleague", "/ipp/printers/lobby")

        # With the worker stopped, the broker's messages stay to be searched.
        worker = alpha.process("worker")
        with closing(sqlite3.connect(alpha.data_dir / "govprint.sqlite3", timeout=30)) as database:
            database.execute("BEGIN IMMEDIATE")  # It must not be stopped with the lock in hand.
            worker.send_signal(signal.SIGSTOP)
            eventually(lambda: worker.status() == "stopped")
        spellings = [*SPELLINGS.values(), [accesses((TEXT, "access-pin", PIN))], job_password(PIN)]
        answers = [staff("Print-Job", *each, data=make_pdf()).ok() for each in spellings]
        assert list((alpha.data_dir / "broker").glob("*.msg"))
        seen += files_in(demo.folder).values()
        worker.send_signal(signal.SIGCONT)

        jobs = [alpha.counted("staff", answer["job-id"])["id"] for answer in answers]
        everything = (KEYWORD, "requested-attributes", "all", "job-password", "job-save-accesses")
        for job in jobs:
            answers += [
                staff("Get-Job-Attributes", everything, job=job),
                staff("Get-Documents", everything, job=job),
            ]
            answers += [
                colleague("Resubmit-Job", accesses(password(text)), job=job)
                for text in (WRONG, SECRET)
            ]
        answers.append(colleague("Get-Jobs", (KEYWORD, "which-jobs", "saved"), everything).ok())
        answers.append(staff("Print-Job", accesses((TEXT, "access-pin", SECRET)), data=make_pdf()))
        visit = demo.beta.start_visit("lobby", "alpha")
        responses = [
            alpha.release("colleague", jobs[1], user_code=visit["user_code"], password=SECRET),
            alpha.api(
                "staff",
                "POST",
                f"saved-jobs/{jobs[0]}/password/",
                json={"password": SECRET, "new_password": NEW},
            ),
            *(alpha.api("staff", "GET", path) for path in ("jobs/", "saved-jobs/", "charges/")),
        ]
        assert all(response.is_success for response in responses)
        assert demo.beta.end_of_visit("lobby", visit) == "completed"
    seen += [
        *files_in(demo.folder).values(),
        demo.log.read_bytes(),
        *(a.raw for a in answers),
        *(r.content for r in responses),
    ]

    assert any(b"$argon2id$v=19$m=19456" in data for data in seen)
    for text in (SECRET, PIN, NEW, WRONG):
        assert not [form for form in forms_of(text) for data in seen if form in data]
