from celery import Celery

app = Celery("govprint")
app.config_from_object("django.conf:settings", namespace="CELERY")
