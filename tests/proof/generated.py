"""Records and bundles made by chance, on which two implementations can be compared."""

import json
from copy import deepcopy
from decimal import Decimal
from random import Random

from bidding.engine.record import read_record
from bidding.engine.refusal import Refusal
from bidding.engine.replay import refusal_document, replay, result_document
from tests.proof.forger import Forgery, later

# Their order by code point differs from JavaScript's own, and from that of an object's keys.
IDS = ["A", "b", "10", "9", "é", "Ａ", "𝔸", "__proto__"]
ODD_VALUES = [None, True, -1, 0, 1, 2, 1.5, 2.0, 10**20, "", "3", "0.004", "74.995", "1e2", "A", "P1", [], {}]


def result_of(record):
    try:
        return result_document(replay(read_record(json.dumps(record).encode())))
    except Refusal as refusal:
        refused = refusal_document(refusal)
        del refused["error"]["message"]
        return refused


def auction(number):
    """Legal bids to the close, with cuts, overrides, default bids and many equal prices."""
    luck = Random(number)
    record = _terms(luck, ["rollback", "sealed-bid", "rollback", "exit-price"][number % 4])
    targets = {product["id"]: product["target"] for product in record["products"]}
    stacks = {product: [] for product in targets}
    last = {"stacks": stacks, "eligibility": {each["id"]: each["eligibility"] for each in record["bidders"]}}
    while len(record["rounds"]) < 30:
        due = [bidder for bidder, left in last["eligibility"].items() if left and luck.random() < 0.93]
        round = {"bids": {bidder: _clock_bid(luck, record, last, targets, bidder) for bidder in due}}
        if cuts := {
            p: luck.randint(max(1, t - 3), t - 1)
            for p, t in targets.items()
            if t > 1 and luck.random() < 0.07
        }:
            round["new_targets"] = cuts
        targets = targets | cuts
        record["rounds"].append(round)
        result = result_of(record)
        if result["status"] != "open":
            break
        before, last = last, result["rounds"][-1]
        ticking = [product for product in targets if _held(last, product) > targets[product]]
        if not ticking and record["mechanism"] == "sealed-bid":
            record["rounds"].append(_sealed_round(luck, before, last))
            break
        if named := [product for product in ticking if luck.random() < 0.15]:
            round["next_prices"] = {p: str(Decimal(last["prices"][p]) - Decimal("1.37")) for p in named}
    return record


def rfp(number):
    """Legal offers, with many equal prices, fractions of a cent, ceilings, benchmarks and limits."""
    luck = Random(number)
    prices = ["69.99", "69.991", "70", "70.00", "70.005", "70.25", "71.37", "0.001", "90"]
    products = [{"id": id, "target": luck.randint(1, 9)} for id in luck.sample(IDS, luck.randint(1, 5))]
    for product in products:
        product |= luck.choice([{}, {"starting_price": "90.00"}])
        product |= luck.choice([{}, {}, {"reservation_price": luck.choice(["70.00", "70.25"])}])
    codes, bidders, bids = [product["id"] for product in products], [], {}
    for id in luck.sample(IDS, luck.randint(0, 6)):
        offers = []
        for product in products:
            left = luck.randint(0, product["target"])
            while left:
                left -= (tranches := luck.randint(1, left))
                offers.append({"product": product["id"], "tranches": tranches, "price": luck.choice(prices)})
        luck.shuffle(offers)

        def just_enough(group, offers=offers):
            # Now and then one too few, so that the engines must also agree on a refusal.
            offered = sum(offer["tranches"] for offer in offers if offer["product"] in group)
            return max(0, offered + luck.choices([-1, 0, 2], [1, 60, 30])[0])

        groups = [luck.sample(codes, luck.randint(1, len(codes))) for _ in range(luck.randint(0, 2))]
        limits = [{"products": group, "most": just_enough(group)} for group in groups]
        bidders.append({"id": id, "eligibility": just_enough(codes)} | ({"limits": limits} if limits else {}))
        if luck.random() < 0.85:
            bids[id] = {"offers": offers}
    return {
        "format": "tickdown-record/2",
        "mechanism": "pay-as-bid",
        "payment": luck.choice(["own-price", "average"]),
        "seed": luck.randbytes(32).hex(),
        "products": products,
        "bidders": bidders,
        "rounds": [{"bids": bids}],
    }


def _terms(luck, mechanism):
    products = [
        {
            "id": id,
            "target": luck.randint(2, 9 if mechanism == "rollback" else 30),
            "starting_price": f"{luck.randint(60, 99)}.{luck.randint(0, 99):02}",
        }
        for id in luck.sample(IDS, luck.randint(1, 5) if mechanism == "rollback" else 1)
    ]
    for product in products:
        if luck.random() < 0.2:
            product["reservation_price"] = str(Decimal(product["starting_price"]) - luck.randint(0, 6))
    wanted = sum(product["target"] for product in products)
    return {
        "format": "tickdown-record/1",
        "mechanism": mechanism,
        "seed": luck.randbytes(32).hex(),
        "products": products,
        "bidders": [
            {"id": id, "eligibility": luck.randint(0, wanted)} for id in luck.sample(IDS, luck.randint(3, 7))
        ],
        "decrements": [
            {"from_round": round, "from_excess": excess, "percent": luck.choice(["0.5", 1.25, "2.125", 5])}
            for round in (3, 1)
            for excess in ("0.5", "0", 1)
        ],
        **luck.choice([{}, {"closing": {"quiet_rounds": luck.randint(1, 3), "free_percent": "12.5"}}]),
        "rounds": [],
    }


def _held(round, product, bidder=None):
    return sum(row["tranches"] for row in round["stacks"][product] if bidder in (None, row["bidder"]))


def _near(luck, price):
    return str(Decimal(price) - Decimal(luck.choice(["0", "0", "0.004", "0.005", "0.016"])))


def _clock_bid(luck, record, last, targets, bidder):
    bid = {p: _held(last, p, bidder) if _held(last, p) <= target else 0 for p, target in targets.items()}
    favourites = luck.sample(list(targets), luck.randint(1, len(targets)))
    keenness = luck.choice([0.5, 0.9, 1])
    for _ in range(last["eligibility"][bidder] - sum(bid.values())):
        product = luck.choice(favourites)
        if bid[product] < targets[product] and luck.random() < keenness:
            bid[product] += 1
    product = favourites[0]
    withdraws = record["mechanism"] == "exit-price" and bid[product] < _held(last, product, bidder)
    exit_price = {"exit_price": _near(luck, last["prices"][product])} if withdraws else {}
    return {"tranches": {p: count for p, count in bid.items() if count or luck.random() < 0.5}, **exit_price}


def _sealed_round(luck, before, last):
    ((product, price),) = before["prices"].items()
    dropped = {b: _held(before, product, b) - _held(last, product, b) for b in last["eligibility"]}
    return {
        "bids": {
            bidder: {
                "offers": [
                    {"tranches": n, "price": _near(luck, price)} for n in (count // 2, count - count // 2)
                ]
            }
            for bidder, count in dropped.items()
            if count and luck.random() < 0.85
        }
    }


def _places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def _spoil(luck, document):
    holder, key = luck.choice(list(_places(document)))
    value = holder[key]
    if luck.random() < 0.15:
        del holder[key]
    elif isinstance(value, str) and value.endswith("Z") and value[:2] == "20":
        holder[key] = later(value, seconds=luck.choice([-61, -1, -0.001, 0.000001, 1, 30]))
    elif isinstance(value, int) and luck.random() < 0.7:
        holder[key] = not value if isinstance(value, bool) else value + luck.choice([-1, 1, 5])
    else:
        holder[key] = deepcopy(luck.choice(ODD_VALUES))
    return f"{key}: {value!r:.60}"


def spoilt_record(record, number):
    luck, record = Random(number), deepcopy(record)
    _spoil(luck, record["rounds"] if number % 3 else record)
    return record


def spoilt_bundle(bundle, number):
    """What was done to the log, and the bundle with its chain mended. The change may be harmless."""
    luck, forgery = Random(number), Forgery(bundle)
    entries = forgery.entries
    place = luck.randrange(len(entries))
    entry, way = entries[place], luck.choice(["dropped", "moved", "repeated", "redated", *["changed"] * 4])
    if way in ("dropped", "moved"):
        del entries[place]
    if way in ("moved", "repeated"):
        to = max(0, min(place + luck.choice([-3, -1, 1, 2, 5]), len(entries) - 1))
        entries.insert(to, entry | {"at": entries[to]["at"]})
    elif way == "redated":
        entry["at"] = later(entry["at"], seconds=luck.choice([-60, -0.9, -0.001, 0.5, 1]))
    elif way == "changed" and entry["data"]:
        way = _spoil(luck, entry["data"])
    return f"{number}: entry {place + 1}, {entry['action']}, {way}", forgery.bundle()


def mistyped_bundles(bundle):
    """Each field of each kind of entry, in turn, as every other type and as a number of another spelling."""
    forgery, seen = Forgery(bundle), set()
    for entry in forgery.entries:
        for holder, key in [(entry, "data"), (entry, "actor"), *_places(entry["data"])]:
            value = holder[key]
            if (kind := (entry["action"], key, type(value))) in seen:
                continue
            seen.add(kind)
            respelt = [float(value), int(value), bool(value), str(value)] if isinstance(value, int) else []
            for other in [None, 7, [], {}, *respelt]:
                if type(other) is not type(value):
                    holder[key] = other
                    yield f"{entry['action']}, {key}: {other!r} for {value!r:.30}", forgery.bundle()
            holder[key] = value
