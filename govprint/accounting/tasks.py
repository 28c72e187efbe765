from govprint.accounting.callbacks import announce_finished
from govprint.jobs import states
from govprint.jobs.models import Job


@states.on_reaching(*states.ENDED)
def _announce(job: Job) -> None:
    if job.is_submitted:
        announce_finished(job)
