"""An estimate can be used as a number."""

import math
import operator
import pickle

import nuniq
import pytest

ESTIMATE = nuniq.Estimate(1234.75, 1200, 1300, False)
OPERATIONS = [
    *(getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")),
    *(getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "floordiv", "mod")),
    divmod,
]


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("number", [2, 1234.75, 5000])
def test_operators_use_the_value(operation, number):
    other = nuniq.Estimate(number, 1200, 1300, False)
    assert operation(ESTIMATE, number) == operation(ESTIMATE, other) == operation(1234.75, number)
    assert operation(number, ESTIMATE) == operation(number, 1234.75)


def test_functions_use_the_value():
    for function in (round, math.floor, math.ceil, math.trunc, abs, operator.neg, hash, math.log):
        assert function(ESTIMATE) == function(1234.75)
    two = nuniq.count(["a", "b"])
    assert (two == 2, two**3, 3**two, sum([two, two]), round(ESTIMATE, -2)) == (True, 8, 9, 4, 1200)
    assert {2: "found"}[two] == "found"
    assert (bool(two), bool(nuniq.count([]))) == (True, False)
    assert two != "2"
    with pytest.raises(TypeError):
        operator.lt(two, "2")


def test_formats():
    assert f"{ESTIMATE} {ESTIMATE:,.1f} {ESTIMATE:>7,d}" == "1234.75 1,234.8   1,235"
    assert str(ESTIMATE) == "Estimate(value=1234.75, lower=1200, upper=1300, exact=False)"


def test_two_estimates_are_equal_in_all_their_fields():
    assert pickle.loads(pickle.dumps(ESTIMATE)) == ESTIMATE
    assert nuniq.Estimate(2, 2, 2, True) != nuniq.Estimate(2, 1, 3, False)


def test_conditions_that_cannot_mean_what_was_typed():
    table = {"k": [5, 10_000]}
    with pytest.warns(nuniq.CountWarning, match="no row"):
        assert nuniq.count(table, "k", where="k<5") == 0
    for condition in ("k>'5'", "k>1 and k<9", "k>1,000"):
        with pytest.raises(nuniq.UsageError):
            nuniq.count(table, "k", where=condition)
