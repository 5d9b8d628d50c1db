import pytest

from settlement.invoicing.hourly.naming import core_words


@pytest.mark.parametrize("form", ["Co.", "Company", "Corp", "Inc.", "Incorporated", "LLC", "Ltd."])
def test_a_legal_form_does_not_tell_one_series_from_another(form):
    assert core_words(f"Northfield {form}") == ["northfield"]


@pytest.mark.parametrize("term", ["LP", "PLC"])
def test_a_legal_form_that_is_also_a_term_of_the_trade_does(term):
    assert core_words(f"Northfield {term}") == ["northfield", term.lower()]
