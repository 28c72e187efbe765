"""Makes Django's admin use our audited site. INSTALLED_APPS names it in place of Django's own."""

from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "govprint.audit.admin_site.Site"
