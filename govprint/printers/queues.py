"""Finds the queues that we host. Each is made when it is first needed."""

from django.db.models import QuerySet

from govprint.printers.models import Printer, Queue


def pull_queue() -> Queue:
    return Queue.objects.get_or_create(kind=Queue.Kind.PULL)[0]


def infrastructure_queue() -> Queue:
    return Queue.objects.get_or_create(kind=Queue.Kind.INFRASTRUCTURE)[0]


def direct_queue(printer: Printer) -> Queue:
    queue, _ = Queue.objects.get_or_create(kind=Queue.Kind.DIRECT, printer=printer)
    queue.printer = printer
    return queue


def every_queue() -> QuerySet[Queue]:
    """Returns all the queues, having first made the two shared ones if they are missing."""
    pull_queue()
    infrastructure_queue()
    return Queue.objects.select_related("printer").order_by("-kind", "printer__name")
