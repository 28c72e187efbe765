import sys
from contextlib import closing

import pytest
from django.conf import settings

from govprint.celery import app
from govprint.work.broker_wake_up import WakeUpSocket, wake_worker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has the doorbell.")


def test_it_rings_for_its_own_folder_alone(tmp_path):
    with closing(WakeUpSocket(str(tmp_path))) as bell:
        wake_worker(str(tmp_path / "other"))
        assert not bell.wait(0.01)
        wake_worker(str(tmp_path))
        assert bell.wait(5)


def test_ringing_never_waits_for_a_worker_that_is_not_listening(tmp_path):
    with closing(WakeUpSocket(str(tmp_path))) as bell:
        for _ in range(2000):
            wake_worker(str(tmp_path))
        assert bell.wait(5)


def test_a_second_worker_only_polls(tmp_path):
    with (
        closing(WakeUpSocket(str(tmp_path))) as first,
        closing(WakeUpSocket(str(tmp_path))) as second,
    ):
        wake_worker(str(tmp_path))
        assert (second.wait(0.01), first.wait(5)) == (False, True)


def test_a_message_rings_it_unless_the_broker_is_redis():
    with closing(WakeUpSocket(str(settings.DATA_DIR / "broker"))) as bell:
        app.send_task("govprint.prepare-job", [5], ignore_result=True)
        assert bell.wait(0.01) == (not settings.REDIS_URL)
