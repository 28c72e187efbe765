"""The Celery application, set up by the CELERY_ settings. `work/durable.py` adds its tasks."""

from celery import Celery

app = Celery("govprint")
app.config_from_object("django.conf:settings", namespace="CELERY")
