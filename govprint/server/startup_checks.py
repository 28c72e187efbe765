"""Refuses to start on data that this process would misread or spoil."""

from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from govprint.jobs.storage.backends import storage_backend
from govprint.policy import authorizations
from govprint.server import command_name
from govprint.server.supervisor import is_supervised


def check_stored_data() -> None:
    """Checks that the database is migrated, the service key fits, and the document store works.

    Raises ImproperlyConfigured, which says what is wrong, if not.
    """
    try:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise ImproperlyConfigured(f"The database is behind. Run `{command_name()} migrate`.")
        # The first process to start makes and seals the signing key. A process with another service
        # key cannot open it, and so stops here.
        authorizations.public_keys()
        storage_backend().check()
    except OperationalError as error:
        raise ImproperlyConfigured(f"The database cannot be used: {error}") from None
    except OSError as error:
        advice = "Check GOVPRINT_DOCUMENTS_DIR, or the GOVPRINT_S3_ settings."
        raise ImproperlyConfigured(f"{error.strerror}. {advice}") from None
    finally:
        connection.close()


def check_stored_data_unless_supervised() -> None:
    if not is_supervised():  # `serve` has already looked.
        check_stored_data()
