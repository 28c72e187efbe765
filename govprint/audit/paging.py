"""Pages through a long admin list without counting all of it."""

import json
from functools import cached_property
from typing import Any, cast

from django.core.paginator import Paginator
from django.db import connection
from django.db.models import QuerySet

MOST_COUNTED = 5000


class EstimatingPaginator(Paginator[Any]):
    """A paginator that, on PostgreSQL, counts no further than MOST_COUNTED rows.

    Beyond that, the total is the query planner's estimate, and `is_estimate` lets the page say so.
    """

    is_estimate = False

    @cached_property
    def count(self) -> int:
        rows = cast(QuerySet[Any], self.object_list).order_by().values("pk")
        if connection.vendor != "postgresql":
            return rows.count()
        counted = rows[: MOST_COUNTED + 1].count()
        self.is_estimate = counted > MOST_COUNTED
        if not self.is_estimate:
            return counted
        (explained,) = json.loads(rows.explain(format="json"))
        return max(counted, int(explained["Plan"]["Plan Rows"]))
