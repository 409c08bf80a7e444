"""Methodologies of the Joint Crediting Mechanism."""

from mrvkit import Methodology, hookimpl


@hookimpl
def register_methodologies() -> list[Methodology]:
    return [
        Methodology(
            id="jcm-cement-whr",
            version="01.0",
            default=True,
            title="Power generation by waste heat recovery in the cement industry",
            citation="Joint Crediting Mechanism, Thailand, approved methodology TH_AM007, version 01.0",
            module="mrvkit_jcm.cement_whr",
            keywords=("kiln", "electricity", "captive power"),
        )
    ]
