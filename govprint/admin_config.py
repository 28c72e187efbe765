from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "govprint.audit.admin_site.Site"
