import pytest

from validation.form import families

COMPARISONS = [
    pytest.param(comparison, id=f"{family.__name__.split('.')[-1]}-{index}")
    for family in families()
    for index, comparison in enumerate(family.COMPARISONS)
]


@pytest.mark.parametrize("comparison", COMPARISONS)
def test_every_figure_is_within_its_limit(comparison, tmp_path):
    rows = comparison.rows(tmp_path)
    assert rows
    missed = [f"{row.case}: {row.error:+.2f} against {row.limit}" for row in rows if not row.is_met]
    unexplained = [row for row in rows if not row.is_met and not row.miss]
    assert not unexplained, missed
    if missed:
        pytest.xfail("; ".join(missed))
