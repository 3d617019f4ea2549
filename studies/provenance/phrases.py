"""What the methods paragraphs of several kinds of analysis say alike."""

from studies.analysis import Analysis


def period_phrase(start: str | None, end: str | None) -> str:
    return "".join(f" {word} {date}" for word, date in (("from", start), ("to", end)) if date)


def shocks_phrase(analysis: Analysis) -> str:
    resampled = analysis.request.get("shocks") == "resample"
    source = "resampled from the standardised residuals" if resampled else "drawn from its law"
    return f"with shocks {source} (seed {analysis.request.get('seed', 0)})"


def settings_sentence(analysis: Analysis, *said: str) -> list[str]:
    """The plain values of a request, which is all that can be said of a kind with no `methods`."""
    settings = [
        f"{key.replace('_', ' ')} {('no', 'yes')[value] if isinstance(value, bool) else value}"
        for key, value in analysis.request.items()
        if isinstance(value, str | int | float) and key not in said
    ]
    return [f"Settings: {', '.join(settings)}."] if settings else []
