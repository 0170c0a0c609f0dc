from django.urls import path

from stations.views import register, replies

urlpatterns = [
    path("sites/", register.register_page, name="site_register"),
    path("sites/sites.csv", register.register_csv, name="site_register_csv"),
    path("sites/sites.geojson", register.register_geojson, name="site_register_geojson"),
    path("notices/reply/<str:token>/", replies.operator_reply, name="operator_reply"),
]
