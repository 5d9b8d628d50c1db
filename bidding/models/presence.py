"""Whether the site's processes were serving. These belong to no tenant."""

from datetime import datetime
from uuid import UUID

from django.db import models


class Heartbeat(models.Model):
    """The last moment at which any web process was known to be serving, or any worker sweeping."""

    class Of(models.IntegerChoices):
        WEB = 1
        CLOCK = 2
        JOBS = 3

    at = models.DateTimeField()


class WebProcess(models.Model):
    """One run of one copy of the site, and how far it has got with what was sent to it."""

    id = models.UUIDField(primary_key=True)
    started_at = models.DateTimeField()
    heard_at = models.DateTimeField()
    # All that reached it earlier is answered, but for `waiting`. Null once it has signed off.
    read_until = models.DateTimeField(null=True)
    # By auction, when its oldest unanswered request arrived.
    waiting = models.JSONField(default=dict)
    # When it stopped taking requests.
    stopped_at = models.DateTimeField(null=True)

    def has_answered(self, auction_id: UUID, before: datetime) -> bool:
        if self.read_until is None:
            return True
        oldest = self.waiting.get(str(auction_id))
        return self.read_until >= before and (oldest is None or datetime.fromisoformat(oldest) >= before)


class Lapse(models.Model):
    """A web process let a request down, or stood still."""

    class Cause(models.TextChoices):
        LOST = "lost", "A request that arrived in time failed on the server."
        SLOW = "slow", "A bidding page or request was kept waiting, and a bidder has not confirmed a bid."
        FROZEN = "frozen", "A web server process was unresponsive at the deadline."
        PROXY = "proxy", "The site's proxy did not answer, and a bidder has not confirmed a bid."

    cause = models.CharField(max_length=6, choices=Cause)
    # Null for every auction. Not a foreign key, whose check could wait for the very lock that is stuck.
    auction_id = models.UUIDField(null=True)
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)


class Outage(models.Model):
    began_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)
