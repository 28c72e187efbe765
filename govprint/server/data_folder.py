"""Makes and checks the folder that holds one service's keys, database and documents.

This runs before Django's settings are loaded, because they read the keys that it makes. The
folder's VERSION file gives its format, and is written last, so a folder without one is new.
"""

from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from govprint import environment
from govprint.backends.atomic_files import write_file
from govprint.crypto.sealing import new_secret

FORMAT_VERSION = "1"
_KEYS = {"SECRET_KEY": "secret.key", "SERVICE_KEY": "service.key"}


def prepare(folder: Path) -> bool:
    """Makes whatever is missing from the folder, and says whether the folder is new."""
    marker = folder / "VERSION"
    try:
        is_new = not marker.exists()
        if not is_new and (version := marker.read_text().strip()) != FORMAT_VERSION:
            raise ImproperlyConfigured(f"{folder} has format {version}. Use a newer govprint.")
        for name in ("", "keys", "documents", "broker"):
            (folder / name).mkdir(parents=True, exist_ok=True, mode=0o700)
        # `move_to_postgresql` left this file. Going on would start an empty SQLite database.
        if (folder / "govprint.sqlite3.moved").exists() and not environment.secret("DATABASE_URL"):
            raise ImproperlyConfigured("Its database was moved. Set GOVPRINT_DATABASE_URL.")
        _prepare_keys(folder / "keys", is_new)
        if is_new:
            write_file(marker, [f"{FORMAT_VERSION}\n".encode()])
    except OSError as error:
        problem = f"The data folder {folder} cannot be used: {error.strerror}."
        raise ImproperlyConfigured(f"{problem} Set GOVPRINT_DATA_DIR to another.") from None
    return is_new


def _prepare_keys(folder: Path, is_new: bool) -> None:
    """Makes each key that is neither configured nor on disk, but never replaces a service key."""
    for setting, name in _KEYS.items():
        if environment.secret(setting, generated=folder / name):
            continue
        if setting == "SERVICE_KEY" and not is_new:
            raise ImproperlyConfigured(
                f"The service key is missing, and stored documents need it. Restore "
                f"{folder / name}, or set GOVPRINT_SERVICE_KEY."
            )
        write_file(folder / name, [f"{new_secret()}\n".encode()])
