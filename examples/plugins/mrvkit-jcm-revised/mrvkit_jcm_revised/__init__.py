"""A second version of a methodology, beside the first. The revision is invented: the JCM has not published it."""

from mrvkit import Methodology, hookimpl


@hookimpl
def register_methodologies() -> list[Methodology]:
    return [
        Methodology(
            id="jcm-cement-whr",
            version="02.0-example",
            default=False,  # a file that names no version must keep its result
            title="Power generation by waste heat recovery in the cement industry (invented revision)",
            citation="An invented revision of JCM TH_AM007, with a lower default factor for gas-fired captive power",
            module="mrvkit_jcm_revised.cement_whr",
        )
    ]
