from django.urls import include, path

urlpatterns = [path("", include("mvdds_ops.core.map_views"))]
