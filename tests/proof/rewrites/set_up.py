"""Which auction it is, its seed, and its terms."""

from tests.proof.rewrites.register import caught_by


@caught_by("identity")
def another_name_on_the_manifest(f):
    f.manifest["name"] = "July auction"


@caught_by("identity", [2])
def a_mock_labelled_as_real(f):
    f.first("auction.started")["data"]["kind"] = "mock"


@caught_by("identity")
def a_staged_mock_called_real_everywhere(f):
    f.entries[0]["data"]["rulebook"] = "Mock rules"
    for terms in (f.record, f.first("auction.started")["data"]["setup"]):
        terms["decrements"] = [{"from_round": 1, "from_excess": "0", "percent": "5"}]


@caught_by("secret")
def another_secret(f):
    f.seed["secret"] = "ab" * 32


@caught_by("phrase")
def another_phrase(f):
    f.seed["phrase"] = "another"


@caught_by("phrase", [2])
def the_phrase_entered_twice(f):
    f.insert(f.first("phrase.entered"), "phrase.entered", phrase=f.seed["phrase"])


@caught_by("seed")
def another_seed(f):
    f.record["seed"] = "ab" * 32


@caught_by("set-up")
def another_starting_price(f):
    f.record["products"][0]["starting_price"] = "76.00"


@caught_by("set-up")
def a_starting_price_that_was_never_saved(f):
    f.first("product.saved")["data"]["starting_price"] = "76.00"


@caught_by("set-up")
def more_eligibility_than_was_registered(f):
    for terms in (f.record, f.first("auction.started")["data"]["setup"]):
        terms["bidders"][2]["eligibility"] += 1


@caught_by("set-up", [1])
def another_name_for_a_winner(f):
    f.record["bidders"][0]["name"] = f.first("auction.started")["data"]["names"]["A"] = "A Friend"


@caught_by("set-up")
def a_bidder_that_was_never_registered(f):
    f.entries.remove(f.last("bidder.registered"))
