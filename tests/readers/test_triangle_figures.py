"""Running totals, shares, uneven ages and unfinished periods in tables of cohorts."""

import pytest

import lifetick as lt

TOTALS = """month,shipped,1,2,3,4
2024-01,1000,5,10,16,21
2024-02,1000,4,9,15,
2024-03,1000,6,11,,
2024-04,1000,5,,,
"""
EACH = "month,shipped,1,2,3,4\n2024-01,1000,5,5,6,5\n2024-02,1000,4,5,6,\n2024-03,1000,6,5,,\n"
EACH += "2024-04,1000,5,,,\n"
COUNTS = "cohort,size,1,2,3\n2024-01,100,80,70,65\n2024-02,100,75,60,\n2024-03,100,85,,\n"
SHARES = "signup_month,0,1,2,3\n2024-01,1.0,0.8,0.7,0.65\n2024-02,1.0,0.75,0.6,{0}\n"
SHARES += "2024-03,1.0,0.85,{0},{0}\n"


def as_long(triangle):
    rows = [line.split(",") for line in triangle.splitlines()[1:]]
    cells = [(*row[:2], age, cell) for row in rows for age, cell in enumerate(row[2:], 1) if cell]
    return "cohort,shipped,age,returns\n" + "".join("{},{},{},{}\n".format(*row) for row in cells)


@pytest.mark.parametrize("shape", [str, as_long])
def test_running_totals_are_doubted_and_then_undone(read, shape):
    with pytest.warns(lt.DataWarning, match="--returns cumulative"):
        read(shape(TOTALS))
    assert read(shape(TOTALS), returns="cumulative") == read(EACH)
    assert read(shape(TOTALS), returns="each").warnings == read(shape(EACH)).warnings == ()
    with pytest.raises(lt.DataError) as refused:
        read(shape(TOTALS.replace("1000", "25")))
    assert refused.value.suggestions == [{"returns": "cumulative"}]
    with pytest.raises(lt.DataError, match="less than the running total"):
        read(shape(EACH), returns="cumulative")


@pytest.mark.parametrize(
    "text",
    [
        SHARES.format(""),
        SHARES.format("0.0"),
        "cohort,0,1,2,3\n2024-01,100,80,70,65\n2024-02,100,75,60,\n2024-03,100,85,,\n",
        "cohort,0,1,2,3\n2024-01,100%,80%,70%,65%\n2024-02,100%,75%,60%,\n2024-03,100%,85%,,\n",
        "cohort,1,2,3\n2024-01,.8,.7,.65\n2024-02,.75,.6,\n2024-03,.85,,\n",
    ],
)
@pytest.mark.parametrize("layout", [None, "cohorts"])
def test_shares_take_one_size_for_every_cohort(read, text, layout):
    counted = read(COUNTS, layout="cohorts")
    data = read(text, cohort_size=200, layout=layout)
    assert (data, data.warnings) == (counted + counted, ())


@pytest.mark.parametrize("text", [SHARES.format(""), "cohort,0,1\nJan,100%,80%\nFeb,100%,\n"])
def test_shares_with_no_sizes_are_refused(read, text):
    with pytest.raises(lt.DataError, match="--cohort-size") as refused:
        read(text)
    assert refused.value.suggestions == []


def test_a_zero_in_a_period_that_has_not_closed(read):
    zeros = (
        "cohort,size,1,2,3\n2024-01,500,400,350,320\n2024-02,600,470,410,0\n2024-03,550,445,0,\n"
    )
    with pytest.warns(lt.DataWarning, match="not yet reached"):
        assert read(zeros).failures == 475
    with pytest.warns(lt.DataWarning, match="All were taken to have left"):
        assert read(zeros, layout="cohorts").failures == 1330
    with pytest.warns(lt.DataWarning, match="All were taken to have left"):
        read("cohort,month,active\n2024-01,0,500\n2024-01,1,400\n2024-02,0,600\n2024-02,1,0\n")


@pytest.mark.parametrize("rows", ["a,50,30,9,0\nb,60,35,12,0\n", "a,9,4,1,0\nb,8,3,2,1\n"])
def test_a_cohort_may_really_run_out(read, rows):
    assert read(f"cohort,size,1,2,3\n{rows}", layout="cohorts").warnings == ()


def test_losses_lie_between_uneven_ages(read):
    data = read("cohort,users,Day 1,Day 7,Day 30\n2024-01,500,400,300,250\n2024-02,600,470,380,\n")
    lower, upper = [0, 1, 7, 7, 30], [1, 7, 30, None, None]
    assert data == lt.LifeData.from_intervals(lower, upper, [230, 190, 50, 380, 250])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("cohort,size,1,2,3\n2024-01,500,400,350,356\n2024-02,600,470,410,\n", "can come back"),
        ("month,Jan,Feb,Mar\nshipped,900,1200,1100\nFeb,4,,\nMar,6,7,\n", "transpose"),
    ],
)
def test_refusals_say_what_the_table_is(read, text, words):
    with pytest.raises(lt.DataError, match=words):
        read(text)
