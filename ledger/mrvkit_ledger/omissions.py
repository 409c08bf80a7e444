"""What a bundle's sender states about the entries that bear on it, but were left out of it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs

from mrvkit import Notice

FATES = ("superseded", "withdrawn", "replaced")
_WORDS = {fate: f"entry {{about}} is {fate} by entry {{entry}}" for fate in FATES} | {
    "finding": "entry {about} has a finding in entry {entry}",
    "answer": "finding {about} is answered in entry {entry}",
    "closure": "finding {about} is closed in entry {entry}",
    "sign-off": "entry {about} is signed off in entry {entry}",
    "monitoring-plan": "entry {about} rests on the monitoring plan of entry {entry}",
    "attachment": "the project of entry {about} is attached to a fund in entry {entry}",
    "material-change": "entry {about} must be measured again after the material change of entry {entry}",
}
UNSTATED = Notice.of(
    "omissions-not-stated", "this older bundle does not say whether a later correction or finding was left out of it"
)
_NUMBER = attrs.validators.instance_of(int)


@attrs.frozen(order=True)
class LeftOut:
    """What the sender states of one entry that is left out.

    `entry` is not in the bundle, and `fact` is what it does to the entry `about`.
    """

    entry: int = attrs.field(validator=_NUMBER)
    fact: str = attrs.field(validator=attrs.validators.in_(_WORDS))
    about: int = attrs.field(validator=_NUMBER)

    def __str__(self) -> str:
        return _WORDS[self.fact].format(entry=self.entry, about=self.about) + ", which is not in the bundle"

    @property
    def notice(self) -> Notice:
        return Notice.of("left-out-of-bundle", str(self))


@attrs.frozen(slots=False)
class Omissions:
    """All that a bundle's sender states about what is left out.

    `alerts` are those that the whole ledger raises on an entry that was recorded before there were alerts.
    `notices` are its warnings on a figure that come from entries which are left out, such as an earlier loss.

    A bundle of format 1 states nothing, so anything may have been left out of it.
    """

    left_out: tuple[LeftOut, ...] = ()
    alerts: Mapping[int, tuple[str, ...]] = attrs.Factory(dict)
    stated: bool = True
    notices: Mapping[int, tuple[Notice, ...]] = attrs.Factory(dict)

    @cached_property
    def _by_subject(self) -> dict[int, list[LeftOut]]:
        found: dict[int, list[LeftOut]] = {}
        for item in self.left_out:
            found.setdefault(item.about, []).append(item)
        return found

    def about(self, number: int, *facts: str) -> list[LeftOut]:
        return [item for item in self._by_subject.get(number, ()) if item.fact in facts]

    def hides_part_of(self, finding: int) -> bool:
        """Return whether a finding, or an answer to it, was left out."""
        return bool(self.about(finding, "answer")) or any(item.entry == finding for item in self.left_out)

    def to_json(self) -> dict[str, Any]:
        notices = {str(number): [each.to_json() for each in own] for number, own in self.notices.items()}
        return ({"notices": notices} if notices else {}) | {
            "left_out": [attrs.asdict(item) for item in self.left_out],
            "alerts": {str(number): list(texts) for number, texts in self.alerts.items()},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Omissions:
        alerts = {int(number): tuple(map(str, texts)) for number, texts in data["alerts"].items()}
        notices = {
            int(number): tuple(Notice.from_json(each)._replace(severity="warning") for each in own)
            for number, own in data.get("notices", {}).items()
        }
        return cls(tuple(LeftOut(**item) for item in data["left_out"]), alerts, notices=notices)
