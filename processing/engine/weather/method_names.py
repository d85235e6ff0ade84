"""Names that both a dialog and a report show. QGIS imports this, so it needs no library."""

from ..text import tr


def extraterrestrial_methods() -> tuple[str, ...]:
    return (
        tr("Exact (VSOP87)"),
        tr("VSOP87, first series only"),
        tr("Fourier 2 of VSOP87"),
        tr("Fourier 1 of VSOP87"),
        tr("Fourier 1 of TMY3"),
        tr("Fourier 2 of TMY3"),
        tr("TMY3 table"),
        tr("Rai"),
        tr("Constant"),
    )
