from django.apps import AppConfig


class InfositeConfig(AppConfig):
    name = "infosite"

    def ready(self) -> None:
        from auctions.publicity import made_public
        from infosite.publishing import post_about_auction

        made_public.connect(post_about_auction)
