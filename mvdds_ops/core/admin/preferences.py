from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from mvdds_ops.core.calendar.feed import issue_calendar_link
from mvdds_ops.core.models.reminders import Preferences
from mvdds_ops.core.web.site import render_page, staff_page


class PreferencesForm(forms.ModelForm):
    email = forms.EmailField(label="My email address", required=False, max_length=254)

    field_order = ["email"]

    class Meta:
        model = Preferences
        fields = ["reminders", "escalations"]


@staff_page("my-settings/", "preferences", permission="")
def preferences(request: Any) -> HttpResponse:
    link = issue_calendar_link(request.user) if "new_link" in request.POST else None
    row = Preferences.objects.filter(user=request.user).first() or Preferences(user=request.user)
    posted = request.POST if request.method == "POST" and not link else None
    form = PreferencesForm(posted, instance=row, initial={"email": request.user.email}, label_suffix="")
    if form.is_valid():
        with transaction.atomic():
            form.save()
            request.user.email = form.cleaned_data["email"]
            request.user.save(update_fields=["email"])
        messages.success(request, "Your settings were saved.")
        return redirect("admin:preferences")
    return render_page(request, "core/preferences.html", "My settings", form=form, link=link)
