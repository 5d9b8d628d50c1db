from django.urls import include, path

from bidding.views import (
    controls,
    desk,
    drafts,
    following,
    oversight,
    papers,
    phones,
    rehearsal,
    room,
    standing,
)

for_bidders = [
    path("bidding/", room.room, name="room"),
    path("bidding/bid/", room.bid, name="bid"),
    path("bidding/clock/", room.clock, name="clock"),
    path("bidding/sheet/", room.from_sheet, name="bid-from-sheet"),
    path("bidding/extension/<int:number>/", room.extension, name="extension"),
    path("bidding/confirmations/<slug:code>/", room.confirmation, name="confirmation"),
    *(
        path(
            f"bidding/confirmations/<slug:code>.{kind}",
            papers.receipt,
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
    path("standing-bid/", standing.show, name="standing-bid"),
    path("standing-bid/edit/", standing.edit, name="edit-standing-bid"),
    path("standing-bid/withdraw/", standing.withdraw, name="withdraw-standing-bid"),
    path("history/", room.history, name="history"),
    path("messages/", room.thread, name="thread"),
]

for_the_desk = [
    path("desk/", desk.desk, name="desk"),
    path("desk/<uuid:bidder_id>/thread/", desk.desk_thread, name="desk-thread"),
    path("desk/<uuid:bidder_id>/caller/", desk.check_caller, name="check-caller"),
    path("desk/<uuid:bidder_id>/bid/", desk.backup_bid, name="backup-bid"),
    path("desk/confirmations/<slug:code>/", desk.backup_confirmation, name="backup-confirmation"),
]

for_the_manager = [
    path("console/", oversight.console, name="console"),
    path("clone/", controls.clone, name="clone"),
    path("delete/", drafts.delete, name="delete-draft"),
    path("console/plan/", controls.plan, name="plan"),
    path("console/start/", controls.start, name="start"),
    path("console/review/", controls.review, name="review"),
    path("console/message/", controls.message, name="message-all"),
    path("console/cancel/", controls.cancel, name="cancel"),
    *(path(f"console/{name}/", controls.control, {"name": name}, name=name) for name in controls.CONTROLS),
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
    path("events/", following.events, name="events"),
    path("schedule/", following.schedule, name="schedule"),
    path("prices.svg", following.price_chart, name="price-chart"),
    path("supply.svg", following.supply_chart, name="supply-chart"),
    path("guide.pdf", papers.guide, name="guide"),
    path("backup-form.pdf", papers.backup_form, name="backup-form"),
    path("phones/", phones.phones, name="phones"),
    path("monitor/", oversight.monitor, name="monitor"),
    path("rounds/<int:number>/", oversight.finished_round, name="round"),
    path("result/", oversight.result, name="result"),
    path("record.json", oversight.record, name="record"),
    path("log/", oversight.auction_log, name="auction-log"),
]

urlpatterns = [
    path(
        "auctions/<uuid:auction_id>/",
        include([*for_bidders, *for_the_desk, *for_the_manager, *rehearsing, *shared]),
    )
]
