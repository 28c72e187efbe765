"""The worker process: Celery, and a thread for the sweep that `work/durable.py` describes."""

import logging
import os
import sys
import threading
import time
import warnings

from celery import signals
from celery.exceptions import SecurityWarning
from django.db import Error

from govprint.backends.database import borrowed_connection
from govprint.celery import app
from govprint.work.durable import sweep
from govprint.work.recurring import start_recurring_tasks

logger = logging.getLogger(__name__)

# Tasks wait on sockets and on the sandbox, so threads are enough.
THREADS = 32
SWEEP_SECONDS = 0.5


@signals.setup_logging.connect
def _keep_our_logging(**arguments: object) -> None:
    """Does nothing. Celery leaves logging alone as long as this signal has a receiver."""


def run_worker() -> None:
    # Celery's warning about running as root is for pickled messages, and we accept only JSON.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # Even when quiet, Celery writes its own advice on stopping straight to standard output.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    with borrowed_connection():
        start_recurring_tasks()
    threading.Thread(target=_sweep_for_ever, name="sweep", daemon=True).start()
    options = [f"--concurrency={THREADS}", "--pool=threads"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", *options, *alone])


def _sweep_for_ever() -> None:
    while True:
        try:
            with borrowed_connection():
                sweep()
        except Error as error:
            logger.warning("The sweep cannot use the database: %s", error)
        time.sleep(SWEEP_SECONDS)
