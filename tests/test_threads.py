from itertools import count, islice

import pytest

from mvdds_ops.threads import map_ahead


@pytest.mark.parametrize("size", [0, 1, 2, 3, 50])
def test_results_come_in_order(size):
    assert list(map_ahead(str, range(size))) == [str(n) for n in range(size)]


def test_only_a_few_items_are_taken_ahead():
    items = count()
    assert list(islice(map_ahead(abs, items), 5)) == [0, 1, 2, 3, 4]
    assert next(items) < 10


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(map_ahead(lambda n: 1 / n, [1, 2, 3, 4, 0]))
