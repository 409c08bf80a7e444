from datetime import date
from itertools import count

import pytest

from mrvkit import Files, InputError, Period
from mrvkit.quantities.units import parse_unit
from mrvkit_readings.meters import Request, read_meter


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads files, each given as text, bytes or a path, for 1 to 2 April 2024 unless `days` says otherwise."""
    folder, numbers = tmp_path_factory.mktemp("readings"), count()

    def read(*contents, days=("2024-04-01", "2024-04-02"), wanted="MWh", level=False, country="JPN", **options):
        names = []
        for content in contents:
            names.append(f"meter-{next(numbers)}")
            data = content.read_bytes() if hasattr(content, "read_bytes") else content
            (folder / names[-1]).write_bytes(data.encode() if isinstance(data, str) else data)
        request = Request(
            key="meter",
            options={"readings": names, **options},
            units=(parse_unit(wanted),),
            level=level,
            signed=False,
            period=Period(*map(date.fromisoformat, days)),
            country=country,
        )
        return read_meter(request, Files.in_folder(folder))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    def refusal(*contents, **options):
        with pytest.raises(InputError) as caught:
            read(*contents, **options)
        return str(caught.value)

    return refusal
