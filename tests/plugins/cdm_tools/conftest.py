from functools import partial

import pytest

from grid_support import with_grid


@pytest.fixture
def grid(registry, tmp_path):
    return partial(with_grid, registry, tmp_path)
