from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from mvdds_ops.core.links import record_id
from mvdds_ops.core.models.tokens import MAX_TOKEN_DAYS, ApiToken
from mvdds_ops.core.web.site import render_page, staff_page


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=100)
    days = forms.IntegerField(label="Days until it expires", initial=90, min_value=1, max_value=MAX_TOKEN_DAYS)


@staff_page("my-settings/tokens/", "tokens", permission="")
def tokens(request: Any) -> HttpResponse:
    if revoked := request.POST.get("revoke", ""):
        request.user.api_tokens.filter(pk=record_id(revoked)).delete()
        messages.success(request, "The token no longer works.")
        return redirect("admin:tokens")
    form, token = TokenForm(request.POST or None, label_suffix=""), None
    if form.is_valid():
        form, token = TokenForm(label_suffix=""), ApiToken.issue(request.user, **form.cleaned_data)
    return render_page(request, "core/tokens.html", "API tokens", form=form, token=token)
