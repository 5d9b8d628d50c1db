from django.urls import include, path

from bidding.arrival.pools import live, timed
from bidding.console import control_views, oversight_views, shared_views
from bidding.help_desk import phone_views, views
from bidding.rehearsal import views as rehearsal
from bidding.standing_bids import views as standing
from bidding.start import draft_views
from bidding.trading_desk import views as trading_desk
from bidding.website import document_views
from bidding.website import views as room

for_bidders = [
    path("bidding/", timed(room.room), name="room"),
    path("bidding/bid/", timed(room.bid), name="bid"),
    path("bidding/clock/", live(room.clock), name="clock"),
    path("bidding/sheet/", room.from_sheet, name="bid-from-sheet"),
    path("bidding/extension/<int:number>/", timed(room.extension), name="extension"),
    path("bidding/confirmations/<slug:code>/", live(room.confirmation), name="confirmation"),
    *(
        path(
            f"bidding/confirmations/<slug:code>.{kind}",
            document_views.receipt,
            {"extension": kind},
            name=f"receipt-{kind}",
        )
        for kind in ("pdf", "json")
    ),
    *(
        path(f"{name}.{kind}", view, {"extension": kind}, name=f"{name}-{kind}")
        for name, view in (("bid-template", room.bid_template), ("history", room.history_file))
        for kind in ("csv", "xlsx")
    ),
    path("standing-bid/", live(standing.show), name="standing-bid"),
    path("standing-bid/edit/", live(standing.edit), name="edit-standing-bid"),
    path("standing-bid/withdraw/", live(standing.withdraw), name="withdraw-standing-bid"),
    path("trading-desk/", live(trading_desk.show), name="trading-desk"),
    path("trading-desk/limits/", live(trading_desk.edit_limits), name="edit-trading-limits"),
    path("trading-desk/costs/", live(trading_desk.edit_costs), name="edit-costs"),
    path("trading-desk/people/", live(trading_desk.edit_setters), name="edit-limit-setters"),
    path("history/", live(room.history), name="history"),
    path("messages/", live(room.thread), name="thread"),
]

for_the_desk = [
    path("desk/", live(views.desk), name="desk"),
    path("desk/<uuid:bidder_id>/thread/", live(views.desk_thread), name="desk-thread"),
    path("desk/<uuid:bidder_id>/caller/", timed(views.check_caller), name="check-caller"),
    path("desk/<uuid:bidder_id>/bid/", timed(views.backup_bid), name="backup-bid"),
    path("desk/confirmations/<slug:code>/", live(views.backup_confirmation), name="backup-confirmation"),
]

for_the_manager = [
    path("console/", live(oversight_views.console), name="console"),
    path("clone/", control_views.clone, name="clone"),
    path("delete/", draft_views.delete, name="delete-draft"),
    path("console/plan/", live(control_views.plan), name="plan"),
    path("console/stagger/", live(control_views.stagger), name="stagger"),
    path("console/start/", live(control_views.start), name="start"),
    path("console/review/", live(control_views.review), name="review"),
    path("console/message/", live(control_views.message), name="message-all"),
    path("console/cancel/", live(control_views.cancel), name="cancel"),
    *(
        path(
            f"console/{name}/",
            (timed if name == "pause" else live)(control_views.control),
            {"name": name},
            name=name,
        )
        for name in control_views.CONTROLS
    ),
]

rehearsing = [
    path("rehearse/", rehearsal.rehearse, name="rehearse"),
    path("rehearse/mock/", rehearsal.create_mock, {"with_robots": False}, name="mock"),
    path("rehearse/mock-with-robots/", rehearsal.create_mock, {"with_robots": True}, name="mock-with-robots"),
    path("rehearse/practice/", rehearsal.start_practice, name="practise"),
    path("rehearse/practice/<slug:lesson>/", rehearsal.start_practice, name="lesson"),
    path("rehearse/simulate/", rehearsal.simulate, name="simulate"),
    path(
        "rehearse/simulations/<uuid:simulation_id>/remove/",
        rehearsal.remove_simulation,
        name="remove-simulation",
    ),
    path("rehearse/<slug:measure>.svg", rehearsal.simulation_chart, name="simulation-chart"),
]

shared = [
    path("events/", live(shared_views.events), name="events"),
    path("schedule/", shared_views.schedule, name="schedule"),
    path("prices.svg", shared_views.price_chart, name="price-chart"),
    path("supply.svg", shared_views.supply_chart, name="supply-chart"),
    path("guide.pdf", document_views.guide, name="guide"),
    path("backup-form.pdf", document_views.backup_form, name="backup-form"),
    path("phones/", phone_views.phones, name="phones"),
    path("monitor/", live(oversight_views.monitor), name="monitor"),
    path("rounds/<int:number>/", oversight_views.finished_round, name="round"),
    path("result/", oversight_views.result, name="result"),
    path("record.json", oversight_views.record, name="record"),
    path("log/", oversight_views.auction_log, name="auction-log"),
]

urlpatterns = [
    path(
        "auctions/<uuid:auction_id>/",
        include([*for_bidders, *for_the_desk, *for_the_manager, *rehearsing, *shared]),
    )
]
