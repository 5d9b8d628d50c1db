from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import path

from tickdown import urls
from trials.models import Lockable, Row


@login_required
def bare(request: HttpRequest) -> HttpResponse:
    """The least that taking a bid could be: a session, one row lock, one insert."""
    with transaction.atomic():
        Row.objects.create(
            lockable=Lockable.objects.select_for_update().get(pk=1), text=request.POST["reviewed"]
        )
    return HttpResponse(status=201)


urlpatterns = [path("bare/", bare), *urls.urlpatterns]
# Django reads these from the root alone, and the last is what holds a round for a bid that failed.
handler400, handler404, handler500 = urls.handler400, urls.handler404, urls.handler500
