from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "mvdds_ops.core.web.site.StaffSite"
