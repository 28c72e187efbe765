"""The addresses of our IPP queues. One view serves them all, since IPP names its own operation."""

from django.urls import re_path

from ipp_endpoint import views

# A job's address is its queue's with the job's id added. Some clients add a slash to either.
_ANY_JOB = r"(?:/(?P<job_id>[0-9]+))?/*$"

urlpatterns = [
    # The pull queue, where a person's jobs wait until they are released.
    re_path(r"^ipp/print" + _ANY_JOB, views.queue, name="ipp-pull"),
    # The Infrastructure Printer, from which partners fetch.
    re_path(r"^ipp/int_print" + _ANY_JOB, views.queue, name="ipp-infrastructure"),
    # One printer's direct queue.
    re_path(r"^ipp/printers/(?P<slug>[-\w]+)" + _ANY_JOB, views.queue, name="ipp-direct"),
    # A person's secret address of the pull queue, for clients that cannot send a password.
    re_path(r"^ipp/personal/(?P<secret>[^/]+)" + _ANY_JOB, views.queue, name="ipp-personal"),
    # Any other address, so that "there is no such queue" is said in IPP. It also takes the IPP
    # requests that CUPS's tools post to / or /admin, whose printer-uri names the queue.
    re_path(r"^ipp/", views.queue, name="ipp"),
]
