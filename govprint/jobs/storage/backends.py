"""Where encrypted files lie: a folder, which machines may share, or an S3-compatible bucket."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from govprint.backends.atomic_files import sync_folder
from govprint.http.proxy_settings import Proxy
from govprint.jobs.storage.s3_proxy import send_through


class FolderBackend:
    """Stores files in a folder. Every file is first written there, whichever backend is in use."""

    @property
    def folder(self) -> Path:
        return settings.DOCUMENTS_DIR

    def put(self, name: str) -> None:
        """Makes durable a file that has been written and synced in `folder`."""
        sync_folder(self.folder)

    def open(self, name: str) -> IO[bytes]:
        """Opens a file for reading. Raises FileNotFoundError only if it is really gone.

        That error aborts the file's job, so a missing folder raises a plain OSError instead.
        """
        self.check()
        return (self.folder / name).open("rb")

    def remove(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)

    def listing(self) -> Iterator[tuple[str, float]]:
        """Yields each file's name, and when it was last written as a Unix time."""
        for path in self.folder.iterdir():
            with suppress(FileNotFoundError):
                yield path.name, path.stat().st_mtime

    def check(self) -> None:
        """Raises OSError if the store cannot be reached."""
        if not self.folder.is_dir():
            raise OSError(errno.EIO, f"The document folder {self.folder} is not there")


class S3Backend(FolderBackend):
    """Stores files in a bucket. The folder holds a file only until it has been uploaded."""

    def put(self, name: str) -> None:
        with _s3() as s3:
            s3.upload_file(str(self.folder / name), settings.S3_BUCKET, settings.S3_PREFIX + name)
        super().remove(name)

    def open(self, name: str) -> IO[bytes]:
        with _s3() as s3:
            body: IO[bytes] = s3.get_object(**_object(name))["Body"]
        return body

    def remove(self, name: str) -> None:
        super().remove(name)
        with _s3() as s3:
            s3.delete_object(**_object(name))

    def listing(self) -> Iterator[tuple[str, float]]:
        yield from super().listing()
        with _s3() as s3:
            where = {"Bucket": settings.S3_BUCKET, "Prefix": settings.S3_PREFIX}
            for page in s3.get_paginator("list_objects_v2").paginate(**where):
                for item in page.get("Contents", ()):
                    yield (
                        item["Key"].removeprefix(settings.S3_PREFIX),
                        item["LastModified"].timestamp(),
                    )

    def check(self) -> None:
        with _s3() as s3:
            s3.head_bucket(Bucket=settings.S3_BUCKET)


def storage_backend() -> FolderBackend:
    return S3Backend() if settings.S3_BUCKET else FolderBackend()


def _object(name: str) -> dict[str, str]:
    return {"Bucket": settings.S3_BUCKET, "Key": settings.S3_PREFIX + name}


@contextmanager
def _s3() -> Iterator[Any]:
    """Yields the S3 client, and turns its errors into those that a folder would raise."""
    client = _client(settings.S3_ENDPOINT_URL, settings.OUTBOUND_PROXY)
    try:
        yield client
    except client.exceptions.NoSuchKey as error:
        raise FileNotFoundError from error
    except Exception as error:  # boto3's errors have no common base.
        raise OSError(errno.EIO, f"The S3 store failed: {error}") from error


@cache
def _client(endpoint: str, proxy: Proxy | None) -> Any:
    # boto3 is an optional extra. Given keys, it looks nowhere else for credentials.
    patience = {"connect_timeout": 5, "retries": {"max_attempts": 1}, "max_pool_connections": 50}
    core = import_module("botocore.session").get_session()
    client = (
        import_module("boto3.session")
        .Session(botocore_session=core)
        .client(
            "s3",
            endpoint_url=endpoint or None,
            region_name=settings.S3_REGION,
            aws_access_key_id=settings.S3_ACCESS_KEY_ID,
            aws_secret_access_key=settings.S3_SECRET_ACCESS_KEY,
            # With None, botocore obeys HTTP_PROXY and its kin. Our own settings replace those.
            config=import_module("botocore.config").Config(
                **patience, proxies={} if proxy else None
            ),
        )
    )
    if proxy:
        send_through(proxy, client, core.get_config_variable("ca_bundle"))
    return client
