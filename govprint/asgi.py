"""The entry point for an ASGI server other than the one that `govprint web` runs."""

import os

import django
from django.utils.module_loading import import_string

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "govprint.settings")
django.setup(set_prefix=False)

# The application imports models, so it cannot be imported until Django is set up.
application = import_string("govprint.server.application.Application")()
