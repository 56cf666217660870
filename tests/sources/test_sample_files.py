"""Small files in the forms that researchers use. tables/expected.json says what each must give."""

import json
import re

import pytest

from malsbench.api.offers import OpenQuestion
from malsbench.errors import InputError
from tests.helpers import account_of, analysed, keywords_of
from tests.sources.test_forms import TABLES

EXPECTED = json.loads((TABLES / "expected.json").read_text("utf-8"))


def last_ranks(path, **options):
    """The mean ranks on all functions, at the last dimension and milestone."""
    (*_, last) = (x for x in analysed(path, **options).main if x.group == "all")
    return last.ranks.to_dict()


def cases_with(key):
    return [name for name, case in EXPECTED.items() if key in case]


@pytest.mark.parametrize("name", cases_with("ranks"))
def test_it_is_read_rightly_or_the_first_offer_is_right(name):
    case, path = EXPECTED[name], TABLES / name
    options = {"maximize": case.get("maximize", False)}
    try:
        found = last_ranks(path, **options)
    except OpenQuestion as question:
        assert case["may_ask"] and len(question.offers) <= 3
        found = last_ranks(path, **options | keywords_of(question.offers[0]))
    assert found == pytest.approx(case["ranks"], abs=1e-3)


@pytest.mark.parametrize("name", cases_with("account"))
def test_the_account_says_what_was_done(name):
    assert re.search(EXPECTED[name]["account"], account_of(analysed(TABLES / name)))


@pytest.mark.parametrize("name", cases_with("refusal"))
def test_it_is_refused_with_its_cause_and_a_remedy(name):
    with pytest.raises(InputError, match=EXPECTED[name]["refusal"]):
        analysed(TABLES / name)
