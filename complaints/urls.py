from django.urls import path
from django.views.generic import RedirectView

from complaints.views import public

app_name = "complaints"

urlpatterns = [
    path("complaints/", RedirectView.as_view(pattern_name="complaints:new", query_string=True)),
    path("complaints/new/", public.new_complaint, name="new"),
    path("complaints/link/", public.lost_link, name="link"),
    path("complaints/zip.json", public.zip_location, name="zip"),
    path("complaints/case/<slug:token>/", public.case, name="case"),
    path("complaints/case/<slug:token>/photos/<int:pk>/", public.photo, name="photo"),
]
