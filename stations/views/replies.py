from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from mvdds_ops.errors import Refused
from stations.actions.replies import submit_reply
from stations.forms.correspondence import OperatorReplyForm
from stations.models.replies import REPLY_MODELS
from stations.queries.correspondence import REPLY_RULES
from stations.queries.reply_links import delivery_of_link


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def operator_reply(request: HttpRequest, token: str) -> HttpResponse:
    """The page behind an operator's private link. It shows nothing that was uploaded."""
    delivery = delivery_of_link(token)
    if delivery is None:
        return render(request, "stations/life/reply_form.html", {"title": "This link no longer works"}, status=404)
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form = OperatorReplyForm(*data, kind=delivery.kind)
    if form.is_valid():
        try:
            submit_reply(delivery, **form.cleaned_data)
            return redirect(f"{request.path}?sent")
        except Refused as refusal:
            form.add_error(None, str(refusal))
    replies = REPLY_MODELS[delivery.kind].objects.filter(delivery=delivery, through_link=True)
    context = {
        "title": "Reply to an MVDDS notice",
        "delivery": delivery,
        "site": delivery.site.original,
        "rule": REPLY_RULES[delivery.kind],
        "form": form,
        "latest": replies.last() if "sent" in request.GET and not form.is_bound else None,
    }
    return render(request, "stations/life/reply_form.html", context)
