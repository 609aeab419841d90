"""The import pages are those of `scnd_web.imports`, under their older route names."""

from scnd_web.imports.pages.uploads import accept, into_network, into_table, upload

__all__ = ["accept", "into_network", "into_table", "upload"]
