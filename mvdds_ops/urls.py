from importlib.util import find_spec

from django.conf import settings
from django.contrib import admin
from django.urls import include, path

from mvdds_ops.core.discovery import app_modules

# The pages and the API are built from these, whether or not Django has looked for them.
app_modules("admin")

urlpatterns = [
    # First, so that its sign-in page takes the place of the admin's.
    path("", include("mvdds_ops.core.accounts.urls")),
    path("admin/", admin.site.urls),
    path("api/", include("mvdds_ops.api.urls")),
    *(path("", include(f"{app}.urls")) for app in settings.PRODUCT_APPS if find_spec(f"{app}.urls")),
]
