"""Lets asynchronous code use the database, by running functions on a small pool of threads."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from govprint.backends.database import borrowed_connection

T = TypeVar("T")

_POOL = ThreadPoolExecutor(max_workers=8, thread_name_prefix="ipp")


async def in_thread(function: Callable[[], T]) -> T:
    """Runs the function on the pool, and returns its result.

    It sees the caller's context variables, such as the request's id. Its database connection is
    given back afterwards.
    """

    def run() -> T:
        with borrowed_connection():
            return function()

    return await asyncio.get_running_loop().run_in_executor(_POOL, copy_context().run, run)
