"""Data that a release stored opens, whole, in today's code.

Each release's folder holds what `record_data.py` had that release write and answer. Today's code
opens it in three ways, as real processes, and every test then shares those two departments. Later
releases may add fields and tables, so only what was recorded is compared. If a test here fails,
repair the code or add a migration, and leave the recording as it is.
"""

import json
import lzma
import shutil
import tarfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.promises import stored_data
from tests.promises.stored_data import BACKUP, DEMO_ARCHIVE, EXPECTED, PARTNER_OF, SLUGS
from tests.support.demo import GOVPRINT, ON_SERVERS, Demo, running_demo
from tests.support.servers import PostgreSQL
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob(f"*/{EXPECTED}"))


@dataclass
class Opened:
    """What was found is noted before any test prints, so that their order does not matter."""

    demo: Demo
    rows: dict
    overdue_work: list
    answers: dict
    printouts: list


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def recorded(release):
    return json.loads((release / EXPECTED).read_text())


@pytest.fixture(scope="module", params=["folder", "backup", "backup-on-postgresql"])
def opened(request, release, recorded, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored") / "demo"
    with tarfile.open(release / DEMO_ARCHIVE) as archive:
        # Python 3.11 has had this filter only since 3.11.4, and later versions warn without one.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)

    with ExitStack() as stack:
        command, databases = GOVPRINT, {slug: folder / slug / "govprint.sqlite3" for slug in SLUGS}
        if request.param == "backup-on-postgresql":
            server = stack.enter_context(PostgreSQL("fsync=off"))
            command, databases = ON_SERVERS, {slug: server.new_database() for slug in SLUGS}
        upgrade = migrate if request.param == "folder" else restore
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda slug: upgrade(release, folder / slug, databases[slug]), SLUGS))
        # Rows are counted before the start, because upkeep then removes expired codes and events.
        rows = {slug: stored_data.row_counts(databases[slug]) for slug in SLUGS}

        environment = stored_data.environment(CHECKOUT)
        demo = stack.enter_context(running_demo(folder, command=command, env=environment))
        overdue_work, answers, printouts = wait_for_work(databases.values()), {}, []
        for slug in SLUGS:
            service = getattr(demo, slug)
            answers[slug] = stored_data.answers(service, recorded["answers"][slug]["visits"])
            printouts += stored_data.printouts(service)
        yield Opened(demo, rows, overdue_work, answers, printouts)
    assert "Traceback" not in demo.log.read_text()


def migrate(release, data_dir, database):
    stored_data.govprint(CHECKOUT, data_dir, "migrate")


def restore(release, data_dir, database):
    """The data folder goes first, so that everything must come from the backup."""
    slug, backup = data_dir.name, data_dir.with_suffix(".tar")
    shutil.rmtree(data_dir)
    backup.write_bytes(lzma.decompress((release / BACKUP.format(slug=slug)).read_bytes()))
    settings = {} if isinstance(database, Path) else {"GOVPRINT_DATABASE_URL": database}
    stored_data.govprint(CHECKOUT, data_dir, "restore", backup, **settings)
    # The demo on servers reads each department's database from this file.
    data_dir.with_name(f"{slug}-servers.json").write_text(json.dumps(settings))


def wait_for_work(databases):
    """Let the workers do what is due, upkeep included. Returns the tasks that they did not."""
    now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}+00:00"
    statement = f"SELECT task FROM work_work WHERE due_at < '{now}' OR failures > 0"

    def overdue():
        return [task for each in databases for (task,) in stored_data.select(each, statement)]

    with suppress(AssertionError):
        eventually(lambda: not overdue(), 60)
    return overdue()


def as_recorded(found, recorded):
    """What was found, without the fields that were added since the recording."""
    if isinstance(found, dict) and isinstance(recorded, dict):
        return {key: as_recorded(found[key], recorded[key]) for key in recorded if key in found}
    if isinstance(found, list) and isinstance(recorded, list) and len(found) == len(recorded):
        return list(map(as_recorded, found, recorded))
    return found


def test_the_first_release_has_a_recording():
    assert "9771de4" in [folder.name for folder in RELEASES]


def test_no_released_migration_has_been_edited(recorded):
    """One may move with its app, so only its name and its content must stay."""
    today = stored_data.migration_digests(CHECKOUT)
    kept = {(Path(path).name, digest) for path, digest in today.items()}
    released = recorded["migrations"]
    assert released
    assert [path for path in released if (Path(path).name, released[path]) not in kept] == []


def test_no_table_loses_rows(opened, recorded):
    shrunk = {
        (slug, table): (count, found)
        for slug in SLUGS
        for table, count in recorded["rows"][slug].items()
        if (found := opened.rows[slug].get(table, 0)) < count
    }
    assert shrunk == {}


def test_jobs_charges_visits_and_credentials_are_as_recorded(opened, recorded):
    assert as_recorded(opened.answers, recorded["answers"]) == recorded["answers"]


def test_work_that_was_owed_is_done_and_nothing_prints_again(opened):
    assert (opened.overdue_work, opened.printouts) == ([], [])


@pytest.mark.parametrize("slug", SLUGS)
def test_held_jobs_roam_with_their_pages_and_tickets_and_are_charged_once(opened, recorded, slug):
    home, guest = getattr(opened.demo, slug), getattr(opened.demo, PARTNER_OF[slug])
    held, answers = recorded["held"][slug], recorded["answers"]

    paper = stored_data.roam_together(opened.demo, slug, held["jobs"])

    assert as_recorded(paper, held["paper"]) == held["paper"]
    jobs = {job["id"]: job for job in answers[slug]["people"]["staff"]["jobs"]}
    for job_id in held["jobs"]:
        (charge,) = home.charges("staff", job_id)
        assert charge["service"] == PARTNER_OF[slug]
        assert charge["impressions"] == jobs[job_id]["impressions"]
    hosted = len(answers[PARTNER_OF[slug]]["visitor_charges"]) + len(held["jobs"])
    eventually(lambda: len(stored_data.visitor_charges(guest)) == hosted)


def test_the_saved_job_prints_only_with_its_password(opened, recorded):
    alpha, saved = opened.demo.alpha, recorded["saved"]
    for role in ("staff", "colleague"):
        for given, code in (({}, "password_required"), ({"password": "a guess"}, "wrong_password")):
            response = alpha.release(role, saved["job"], printer="lobby", **given)
            assert (response.status_code, response.json().get("code")) == (403, code)

    paper = stored_data.reprint(alpha, saved["job"], saved["password"])

    assert as_recorded(paper, saved["paper"]) == saved["paper"]
