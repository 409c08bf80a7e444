"""The pages of a bundle."""

from mrvkit_app.documents.bundle_pages import bundle_pages

__all__ = ["bundle_pages"]
