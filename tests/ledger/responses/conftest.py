import pytest

from exchange_support import both_sides


@pytest.fixture
def sides(mrv, tmp_path):
    return both_sides(tmp_path)
