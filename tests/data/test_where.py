import pandas as pd
import pytest

from phylobcg.errors import InputError
from tests.data.cohort import ABOUT, BACTERIA, SAMPLES, changed, loaded
from tests.data.study import note_of

DATED = ABOUT.assign(taken=pd.date_range("2024-01-01 09:30", periods=48, freq="5D"))
PLOTS = ABOUT.assign(plot=["1.1", "1.10", "1.2"] * 16)


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("site!=gut", "site != 'gut'"),
        (["site != gut", "Site!=skin"], "site == 'tongue'"),
        ("day<7", "day < 7"),
        ("day<=7", "day <= 7"),
        ("day > 7", "day > 7"),
        ("day>=7.0", "day >= 7"),
        (["age>=30", "age<60.5", "site=gut", "site=skin"], "30 <= age < 60.5 and site != 'tongue'"),
        ({"day!=": [0, 14], "age >": 25}, "day == 7 and age > 25"),
        ("taken<=2024-03-01", "taken < '2024-03-02'"),
    ],
)
def test_operators_choose_what_pandas_does(where, query):
    assert loaded(metadata=DATED, where=where).samples == tuple(DATED.query(query).index)


def test_other_conditions_are_recorded_apart_from_the_chosen_values():
    dataset = loaded(where=["site=gut", "day>=7", "person!=p15"])
    assert dataset.provenance.options["where"] == {"site": ["gut"]}
    assert dataset.provenance.options["where_also"] == ["day >= 7", "person != p15"]
    assert "site is 'gut'; person is not 'p15'; day is at least 7" in note_of(dataset, "where_kept")


@pytest.mark.parametrize(
    ("column", "level"), [("age>65", "yes"), ("dose", "<5"), ("pass!", "yes"), ("size>", "1")]
)
def test_names_and_values_may_hold_the_operators(column, level):
    about = ABOUT.assign(**{column: [level, "other"] * 24})
    for where in f"{column}={level}", {column: level}:
        dataset = loaded(metadata=about, where=where)
        assert dataset.samples == tuple(SAMPLES[::2])
        assert dataset.provenance.options["where"] == {column: [level]}
        assert "where_also" not in dataset.provenance.options


def test_a_word_among_numbers_can_be_left_out_before_they_are_compared():
    about = changed(ABOUT, "s2", "day", "flare")
    with pytest.raises(InputError, match=r"'flare' is not a number.*--where 'day!=flare'"):
        loaded(metadata=about, where="day>0")
    assert len(loaded(metadata=about, where=["day>0", "day!=flare"]).samples) == 31


def test_a_level_to_leave_out_may_be_gone_already_but_not_misspelt():
    about, table = changed(ABOUT, "s1", "site", "blank"), BACTERIA.drop("s1")
    assert len(loaded(table, about, where="site!=blank").samples) == 47
    with pytest.raises(InputError, match="no sample has site 'blnk'"):
        loaded(table, about, where="site!=blnk")


@pytest.mark.parametrize("where", ["day>soon", "day<nan", "taken>01/02/2024"])
def test_a_limit_is_a_number_or_an_iso_date(where):
    with pytest.raises(InputError, match="cannot compare with"):
        loaded(metadata=DATED, where=where)


def test_two_spellings_of_a_number_are_two_labels():
    assert loaded(metadata=PLOTS, where="plot=1.1").samples == tuple(SAMPLES[::3])
    assert loaded(metadata=PLOTS, where="plot=1.10").samples == tuple(SAMPLES[1::3])
    assert len(loaded(metadata=PLOTS, where="plot!=1.1").samples) == 32
    with pytest.raises(InputError, match="as it is spelt"):
        loaded(metadata=PLOTS, where="plot=1.100")


def test_they_are_two_groups_too_and_a_covariate_of_them_is_warned_of():
    dataset = loaded(metadata=PLOTS, where=["plot=1.1", "plot=1.10"], group="plot")
    assert dataset.metadata["plot"] == ("1.1", "1.10") * 16
    assert "'1.1', '1.10'" in note_of(
        loaded(metadata=PLOTS, covariates="plot"), "covariate_number_spellings"
    )


def test_in_a_column_declared_numeric_they_are_one_number(write):
    header, *body = PLOTS[["plot"]].to_csv().splitlines()
    file = write("about.csv", "\n".join([header, "#q2:types,numeric", *body]))
    assert len(loaded(metadata=file, where="plot=1.1").samples) == 32
