"""Translation of user-facing text, without Qt."""


def tr(text: str) -> str:
    """Translate a literal. Fill its named ``{placeholders}`` afterwards, with ``format``."""
    return text
