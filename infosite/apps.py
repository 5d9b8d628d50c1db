from django.apps import AppConfig


class InfositeConfig(AppConfig):
    name = "infosite"

    def ready(self) -> None:
        from auctions.publicity import made_public
        from auctions.utilities.renaming import loads_in_use, loads_moved, move_considered
        from infosite.data_room.renamed_loads import data_room_uses, describe_move, move_data_sets
        from infosite.data_room.selectors import default_service_history
        from infosite.publishing import post_about_auction
        from settlement.load_history import history_wanted

        made_public.connect(post_about_auction)
        loads_in_use.connect(data_room_uses)
        loads_moved.connect(move_data_sets)
        move_considered.connect(describe_move)
        history_wanted.connect(default_service_history)
