from django.urls import include, path
from django.views.generic import RedirectView

from mvdds_ops.core.background.health import healthz
from mvdds_ops.core.calendar.feed import calendar_feed
from mvdds_ops.core.calendar.monitoring import metrics

urlpatterns = [
    path("", include("mvdds_ops.core.web.map_views")),
    path("healthz", healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
    path("calendar/<slug:token>.ics", calendar_feed, name="calendar_feed"),
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/core/icon.svg", permanent=True)),
]
