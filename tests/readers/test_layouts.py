"""Each layout against the same lives given as arrays."""

from datetime import date

import pytest

import lifetick as lt

TWO = lt.LifeData([5, 9], [1, 0])


@pytest.mark.parametrize(
    ("header", "failed", "working", "options"),
    [
        ("event", "1", "0", {}),
        ("Failed", "TRUE", "false", {}),
        ("is_failed", "Yes", "No", {}),
        ("event", "T", "F", {}),
        ("State", "F", "S", {}),
        ("status", "Failed", "suspended", {}),
        ("censored", "0", "1", {}),
        ("suspended", "no", "yes", {}),
        ("censored", "F", "T", {}),
        ("cens", "failed", "censored", {}),
        ("Status (1 = censored)", "0", "1", {}),
        ("cens", "1", "0", {"event": "cens"}),
        ("cens", "0", "1", {"censored": "CENS"}),
        ("status", "2", "1", {"failed_value": 2}),
        ("mode", "leak", "", {"event": "mode", "failed_value": ["Leak"]}),
    ],
)
def test_statuses(header, failed, working, options, read):
    assert read(f"time,{header}\n5,{failed}\n9,{working}\n", **options) == TWO


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("time,cens\n5,1\n9,0\n", "--censored"),
        ("time,status\n5,1\n9,2\n", "--failed-value"),
        ("time,delta\n5,1\n9,0\n", "--all-failed"),
        ("time,remark\n5,leak\n9,running\n", "--event"),
        ("time,failure mode\n5,leak\n9,\n", "--event"),
        ("time,end date\n5,2024-01-01\n9,\n", "looks like a status"),
        ("year,customers\n1,50\n2,30\n", "--survivors or with --count"),
        ("period,retention\n0,100%\n1,80%\n", "percentages.*--cohort-size"),
        ("period,widgets\n0,90\n1,80\n2,50\n3,45\n", "--count or --survivors"),
        ("time,alive\n5,0\n9,1\n", "--censored"),
        ("time,event,censored\n5,1,1\n9,0,0\n", "--event"),
        ("time,event\n5+,1\n9,0\n", "row 2"),
        ("cycles,hours\n5,3\n9,4\n", "--time"),
        ("a,b\n5,3\n9,4\n", "--time"),
        ("time,time\n5,3\n9,4\n", "--time"),
        ("time,number of pumps\n5,3\n9,4\n", "--count"),
        ("number,time\n1,5\n2,7\n3,4\n4,4\n", "--count none"),
        ("time,failures\n1,1\n2,0\n3,0\n4,1\n", "--count"),
        ("start,end\n2024-01-01,2024-02-01\n2024-01-01,\n", "--as-of"),
        ("start,end\n01/02/2024,03/04/2024\n", "--date-order"),
        ("start,end\n13/01/2024,02/14/2024\n", "--date-order"),
        ("start,end date\n2024-01-01,2024-02-30\n", "row 2, column 'end date'"),
        ("start,end\n2024-03-01,2024-02-01\n", "row 2.*before the start"),
        ("year,survivors\n0,100\n1,80\n2,90\n", "row 4.*'90'"),
        ("year,survivors\n0,100\n1,86.9\n", "row 3.*percentages"),
        ("year,survivors\n0,100\n1,80\n1,70\n", "--by"),
        ("month,shipped,Feb,Mar\nJan,5,3,4\nFeb,9,,1\n", "row 2.*fewer than the row's returns"),
        ("month,shipped,Feb,Mar\nJan,50,3,4\nMar,9,2,1\n", "row 3.*before the shipment"),
        ("lot,shipped,1,2,3\nA,50,1,2,3\nB,50,1,2,0\nC,50,1,0,0\n", "ages or calendar"),
        ("lower,upper\n1,#REF!\n", "row 2, column 'upper'"),
    ],
)
def test_it_asks_rather_than_guess(text, option, read):
    with pytest.raises(lt.DataError, match=option):
        read(text)


def test_a_rare_status_below_the_sample_is_seen(read):
    with pytest.raises(lt.DataError, match="looks like a status"):
        read("time,remark\n" + "5,\n" * 6000 + "9,suspended\n")


def test_columns_that_are_passed_over(read):
    assert read("time,event,age,fin,state\n5,1,30,0,TX\n9,0,41,1,CA\n") == TWO
    assert read("time,sex\n5,F\n9,M\n") == lt.LifeData([5, 9])
    assert read("time,fin\n5,1\n9,0\n", all_failed=True) == lt.LifeData([5, 9])
    assert read("time,event,entry\n5,1,2\n9,0,3\n", entry="none") == TWO


@pytest.mark.parametrize(
    "text",
    [
        "time,event,Qty\n1,1,3\n2,1,2\n2,0,1\n4,0,5\n3,1,0\n",
        "time,frequency\n1,3\n2,2\n2+,1\n4+,5\n",
        "Number in State,State F or S,State End Time\n3,F,1\n2,F,2\n1,S,2\n5,S,4\n",
        "time,failures,suspensions\n1,3,0\n2,2,1\n4,0,5\n",
        "time,n_failed,n_censored\n1,3,0\n2,2,1\n4,0,5\n",
        "time,at risk,failures\n1,11,3\n2,8,2\n4,5,0\n",
        "time,survivors,lost\n1,8,3\n2,5,2\n4,5,0\n",
    ],
)
def test_frequency_tables(text, read):
    assert read(text) == lt.LifeData([1, 2, 2, 4], [1, 1, 0, 0], count=[3, 2, 1, 5])


def test_counts_of_failures(read):
    assert read("cycles,failures\n1,3\n2,0\n5,2\n") == lt.LifeData([1, 5], count=[3, 2])


def test_truncation(read):
    expected = lt.LifeData([5, 9], entry=[2, None], cutoff=[None, 12])
    assert read("time,entry,cutoff\n5,2,\n9,,12\n") == expected


def test_intervals(read, either_size):
    expected = lt.LifeData.from_intervals([None, 4, 10, 6], [4, 10, None, 7], [1, 2, 3, 1])
    assert read("lower,upper,count\n,4,1\n4,10,2\n10,,3\n6,7,1\n") == expected
    assert read("a,b,n\nNA,4,1\n4,10,2\n10,inf,3\n7,7,1\n", lower="a", upper="b") == expected


def test_steps(read):
    data = read("time,event\n0.3,1\n0.3,0\n0.25,1\n0.25,0\n1.1,1\n0.7,0\n", step=0.1)
    assert data == lt.LifeData([3, 3, 3, 2, 11, 7], [1, 0, 1, 0, 1, 0])
    data = read("lower,upper\n0.15,0.25\n0.35,0.35\n0.35,\n", step=0.1)
    assert data == lt.LifeData.from_intervals([1, 3, 3], [3, 4, None])
    with pytest.raises(lt.DataError, match="negative"):
        read("time\n-0.05\n", step=0.1)


def test_origin_and_continuity(read):
    assert read("time\n1\n2\n", origin=0) == lt.LifeData([1, 2], origin=0)
    assert read("time\n1\n2\n", continuous=True) == lt.LifeData([1, 2], continuous=True)


SERVICE = [
    (date(2023, 1, 31), date(2023, 2, 28)),
    (date(2023, 1, 15), date(2024, 1, 16)),
    (date(2023, 3, 2), None),
]


def service(spell):
    rows = (f'"{spell(start)}","{spell(end) if end else ""}"\n' for start, end in SERVICE)
    return "Install Date,Failure date\n" + "".join(rows)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%d %B %Y"),
        *("%b %d, %Y", "%Y%m%d", "%Y-%m-%dT08:30:00Z", "%m/%d/%Y 8:30 PM", "%a, %d %b %Y"),
    ],
)
def test_spellings_of_dates(form, read):
    data = read(service(lambda day: day.strftime(form)), as_of="2024-03-01")
    assert data == lt.LifeData([28, 366, 365], [1, 1, 0])


@pytest.mark.parametrize(
    ("unit", "ages", "failed"),
    [
        ("weeks", [4, 53, 52], [1, 1, 0]),
        ("months", [1, 13, 11], [1, 1, 0]),
        ("years", [1, 1, 0], [1, 0, 0]),  # the as-of date cuts the second unit's second year
    ],
)
def test_units_of_dates(unit, ages, failed, read):
    serials = service(lambda day: (day - date(1899, 12, 30)).days)
    for text in (service(str), serials):
        assert read(text, as_of=date(2024, 3, 1), date_unit=unit) == lt.LifeData(ages, failed)


def test_dates_with_a_status_or_an_order(read):
    text = "start,end,status\n01/02/2024,06/02/2024,F\n01/02/2024,10/02/2024,S\n"
    assert read(text, date_order="dmy") == TWO
    assert read(text, date_order="mdy") == lt.LifeData([152, 274], [1, 0])
    assert read("start,end,as of\n2024-01,2024-06,2024-10\n2024-01,,2024-10\n") == TWO


def test_retention(read, examples):
    left = [1000, 869, 743, 653, 593, 551, 517, 491]
    text = "Year,Customers\n" + "".join(f"{year},{n}\n" for year, n in enumerate(left))
    assert read(text) == lt.read(examples / "subscribers.csv")
    gaps = lt.LifeData.from_intervals([2, 6], [6, None], [3, 7], entry=2)
    assert read("month,remaining\n6,7\n2,10\n") == gaps


@pytest.mark.parametrize(
    "text",
    [
        "Month,Shipped,Dec,Jan,Feb\nNov,100,3,3,5\nDec,140,,2,4\nJan,150,,,4\n",
        "Returns by month\nLot,Sold,2024-07,2024-08,2024-09,Total\n2024-06,100,3,3,5,11\n"
        "2024-07,140,0,2,4,6\n2024-08,150,0,0,4,4\nTotal,390,3,5,13,21\n",
        "Week,Qty,2024-01-08,2024-01-15,2024-01-22\n2024-01-01,100,3,3,5\n"
        "2024-01-08,140,-,2,4\n2024-01-15,150,-,-,4\n",
        "Period,Shipped,2,3,4\n1,100,3,3,5\n2,140,,2,4\n3,150,,,4\n",
        "Period,Shipped,1,2,3\n1,100,3,3,5\n2,140,2,4,\n3,150,4,,\n",
        ",Shipped,Q4 2023,Q1 2024,Q2 2024\nQ3 2023,100,3,3,5\nQ4 2023,140,,2,4\nQ1 2024,150,,,4\n",
        "Lot,Shipped,Month 1,Month 2,Month 3\nA,100,3,3,5\nB,140,2,4\nC,150,4\n",
    ],
)
def test_warranty_triangles(text, read):
    counts = [9, 7, 5, 146, 134, 89]
    assert read(text) == lt.LifeData([1, 2, 3, 1, 2, 3], [1, 1, 1, 0, 0, 0], count=counts)


def test_a_triangle_with_returns_in_the_month_of_shipment(read):
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    data = read(f"Month,Shipped,{months}\nJan,20{',1' * 12}\nDec,10{',' * 12}2\n")
    time, count = [*range(12), 11, 0, 0], [1] * 12 + [8, 2, 8]
    assert data == lt.LifeData(time, [1] * 12 + [0, 1, 0], count=count)


def test_every_shared_data_set_reads_with_no_options(shared):
    import pandas as pd

    for path in (shared / "data").glob("*.csv"):
        frame = pd.read_csv(path)
        if "cause" not in frame:
            assert lt.read(path) == lt.LifeData.from_frame(frame), path
            assert lt.read(path).units == (frame["count"].sum() if "count" in frame else len(frame))


def test_a_failure_on_the_as_of_date_is_a_failure(read):
    text = "start,end\n2024-01-01,2024-01-11\n2024-01-01,2024-01-12\n"
    assert read(text, as_of="2024-01-11") == lt.LifeData([10, 10], [1, 0])


def test_a_unit_whose_rows_begin_at_period_three_entered_at_age_two(read):
    text = "id,month,event\na,3,0\na,4,1\nb,1,0\nb,2,0\n"
    with pytest.warns(lt.DataWarning, match="enter late"):
        assert read(text) == lt.LifeData([4, 2], [1, 0], entry=[2, None])


@pytest.mark.parametrize("ages", [",250", "250,", "200,250", "250,250"])
def test_a_failure_said_to_be_exact_is_no_interval(write, ages):
    stated = write(f"lower,upper,Censoring\n,100,Left\n{ages},Exact\n,300,Right\n")
    assert lt.read(stated) == lt.read(write("lower,upper\n,100\n250,250\n300,\n", "plain.csv"))
