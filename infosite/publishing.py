"""News, documents and the Information Website's introductory text."""

from infosite.models import Document, Post, SiteText
from infosite.subscriptions import tell_subscribers
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.models import Tenant, Upload


def text_of(tenant: Tenant) -> SiteText:
    return SiteText.of(tenant).first() or SiteText(tenant=tenant)


def save_text(actor: Actor, *, about: str, contact: str) -> None:
    with changing_tenant(actor) as change:
        SiteText.of(actor.tenant).update_or_create(
            tenant=actor.tenant, defaults={"about": about, "contact": contact}
        )
        change.log("site.edited")


def post_about_auction(change: Change, title: str, body: str, **_: object) -> None:
    change.actor.tenant.posts.create(title=title[:300], body=body, at=change.now)
    tell_subscribers(change.actor.tenant, title, body, "site")


def save_post(actor: Actor, post: Post | None, *, title: str, body: str) -> None:
    """Subscribers are emailed about a new post, but not about a correction."""
    with changing_tenant(actor) as change:
        if post is None:
            post_about_auction(change, title, body)
        else:
            actor.tenant.posts.filter(pk=post.pk).update(title=title, body=body)
        change.log("news.saved", title=title)


def add_version(actor: Actor, document: Document, upload: Upload, note: str) -> None:
    """Publishes the upload as the next version of `document`, which may be new and unsaved."""
    with changing_tenant(actor) as change:
        document.save()
        version = document.versions.create(number=document.versions.count() + 1, upload=upload, note=note)
        change.log("document.published", title=document.title, version=version.number, sha256=upload.sha256)
        subject = f"{document.title}, version {version.number}"
        tell_subscribers(
            actor.tenant,
            subject,
            note or "This document is now available on the Information Website.",
            "site-documents",
        )


def take_down(actor: Actor, item: Post | Document) -> None:
    with changing_tenant(actor) as change:
        change.log("site.taken_down", title=item.title)
        item.withdraw(change.now)
