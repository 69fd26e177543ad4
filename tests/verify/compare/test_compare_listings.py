import pytest

from fsip.verify.compare.listings import compare_listings

LISTING = """DEPTHS    PAGE 1

STATION  VEL2  DEPTH
     10  1700   9.99
     20  1710  -3.25
     30  1720  12.50
MISFIT 0.99 MS
"""


def test_line_ends_and_trailing_blanks_do_not_count():
    assert compare_listings(LISTING, LISTING.replace("\n", "  \r\n") + "\n") == []


def test_a_last_digit_counts():
    assert compare_listings(LISTING, LISTING.replace("12.50", "12.51")) == ["line 6, column 16: 12.50 against 12.51"]


@pytest.mark.parametrize(("old", "new"), [(" 9.99", "10.00"), ("0.99 MS", "1.00 MS"), ("-3.25", "-3.24")])
def test_a_last_digit_may_be_allowed(old, new):
    assert compare_listings(LISTING, LISTING.replace(old, new), last_digit=1) == []
    assert len(compare_listings(LISTING, LISTING.replace(old, new))) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("12.50", "12.52"),
        ("12.50", " 12.5"),
        ("-3.25", " 3.25"),
        ("  12.50", ""),
        ("12.50", "12.50 7"),
        ("1710  ", "1710   "),
        ("VEL2", "VEL3"),
        ("MISFIT", "Misfit"),
        ("STATION  VEL2", "STATION VEL2"),
        ("0.99 MS", "0.99 S"),
    ],
)
def test_any_other_change_is_one_difference(old, new):
    assert len(compare_listings(LISTING, LISTING.replace(old, new), last_digit=1)) == 1


def test_a_missing_or_extra_line_is_named_and_spoils_no_other():
    shorter = LISTING.replace("     20  1710  -3.25\n", "").replace("0.99", "0.95")
    assert compare_listings(LISTING, shorter) == [
        "line 5 is missing from the second listing: '20  1710  -3.25'",
        "line 7 (6 of the second), column 8: 0.99 against 0.95",
    ]
    assert compare_listings(LISTING, LISTING + "END\n") == ["line 8 of the second listing is extra: 'END'"]


def test_empty_listings_do_not_agree():
    assert compare_listings("", "\n") == ["the first listing is empty", "the second listing is empty"]
