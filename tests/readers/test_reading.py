"""What the reader found, as data: messages, remedies, pinned options and the kind of unit."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import lifetick as lt
from lifetick.data.codes import Code
from lifetick.data.layouts import registry
from lifetick.data.layouts.layout import Layout
from lifetick.data.life_data import reading_of
from lifetick.data.reading import partial_reading
from lifetick.data.records.lives import Lives
from lifetick.data.saving import loaded_reading
from lifetick.errors import message_of
from lifetick.results.wording import data_section

pytestmark = pytest.mark.filterwarnings("ignore::lifetick.errors.DataWarning")


def text(rows):
    return io.StringIO(rows.replace(" / ", "\n"))


def read(rows, **options):
    return lt.read(text(rows), **options)


DOUBTED = [
    ("hours,failed,weight / 50,0,288 / 230,1,1", Code.MAY_BE_COUNT, "weight"),
    ("time,lage / 5,kaputt / 8,heil / 9,heil", Code.MAY_BE_STATUS, "lage"),
    ("time,event,last ok / 5,1,3 / 8,1,4", Code.MAY_BE_EARLIER_AGE, "last ok"),
    ("age,failures,rest / 1,4,2 / 2,7,0 / 3,2,9", Code.MAY_BE_SURVIVORS, "rest"),
    ("start,stop,event / 0,3,1 / 1,6,1", Code.UNSURE_ENTRY, "start"),
    ("failure time,suspension time / 5,7 / 9,12", Code.UNSURE_LAYOUT, "failure time"),
    ("age,failed,passed / 5,2,18 / 10,7,11", Code.UNSURE_LAYOUT, "failed"),
    ("id,month,event / a,3,0 / a,4,1 / b,1,0", Code.LATE_ENTRY_ASSUMED, "id"),
    ("month,retention / 0,100 / 1,60 / 2,45", Code.MAY_BE_SHARES, "retention"),
    ("time / 20240115 / 20240301", Code.AGES_LOOK_LIKE_DATES, "time"),
]


@pytest.mark.parametrize(("rows", "code", "column"), DOUBTED)
def test_a_warning_names_its_column_and_each_remedy_settles_it(rows, code, column):
    data = read(rows)
    (message,) = (one for one in reading_of(data).messages if one.code == code)
    assert message.text in data.warnings
    assert message.text not in data.notes
    assert column in message.columns
    assert message.remedies
    for remedy in message.remedies:
        if "survivors" not in remedy or code != Code.MAY_BE_COUNT:  # these figures count failures
            assert not reading_of(read(rows, **remedy)).has(code)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("hours,x / 5,1 / 8,0 / 9,1", Code.MAY_BE_STATUS),
        ("hours,cycles / 5,70 / 8,90", Code.RIVAL_COLUMNS),
        ("a,b / 5,70 / 8,90", Code.MISSING_COLUMN),
        ("time,status / 5,1 / 8,2", Code.UNSURE_STATUS),
        ("time,cens / 5,1 / 8,0", Code.UNSURE_STATUS),
        ("time;event / 1.234;1 / 2.345;0", Code.DECIMAL_MARK),
        ("start,end / 01/02/2024,03/04/2024", Code.DATE_ORDER),
    ],
)
def test_a_refusal_keeps_its_remedies_and_its_columns_through_pickling(rows, code):
    with pytest.raises(lt.DataError) as caught:
        read(rows)
    error = pickle.loads(pickle.dumps(caught.value))
    message = message_of(error)
    assert (message.code, message.severity) == (code, "error")
    assert message.text == str(caught.value).splitlines()[0]
    assert len(partial_reading(error).columns) == 2
    assert all(column.examples for column in partial_reading(error).columns)
    assert len(message.remedies) > 1
    assert all(read(rows, **remedy).units for remedy in message.remedies)


def test_other_errors_have_a_message_too():
    with pytest.raises(lt.DataError) as caught:
        read("hours,failed / 120,1 / -4,0")
    assert message_of(caught.value).columns == ("hours",)
    assert [one.role for one in partial_reading(caught.value).columns] == ["time", "event"]
    with pytest.raises(lt.DataError) as caught:
        lt.LifeData([3, -5])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (message_of(error).text, partial_reading(error)) == (str(caught.value), None)


@pytest.mark.parametrize(
    "rows",
    [*(case[0] for case in DOUBTED), "Test four /  / time;status / 1,5;F / 2,25;S"],
)
def test_the_pinned_options_give_the_same_table(rows):
    data = read(rows)
    assert read(rows, **reading_of(data).options) == data


def test_flags_are_the_options_as_typed():
    reading = reading_of(read("time,why / 5,a / 8,b / 9,c", event="why", failed_value=["a", "b"]))
    assert " ".join(reading.flags()).startswith("--layout units --event why --time time")
    assert "--failed-value a --failed-value b" in " ".join(reading.flags())
    assert reading.has(Code.OTHER_MODES_COUNT_AS_SURVIVORS)


def test_arrays_and_sums_have_a_reading():
    data = lt.LifeData([0, 3]) + read("time / 0 / 4")
    assert reading_of(data).has(Code.COUNTED_FROM_ZERO)
    assert reading_of(data).has(Code.NO_STATUS)
    assert len(data.notes) == len(set(data.notes))


def test_a_released_note_on_other_modes_keeps_its_meaning():
    note = "The status is in 'a'. Units with any other mode of failure count as still working."
    assert loaded_reading({"notes": [note]}).has(Code.OTHER_MODES_COUNT_AS_SURVIVORS)


@pytest.mark.parametrize(
    ("rows", "customers"),
    [
        ("tenure,Churn / 5,Yes / 8,No", True),
        ("tenure,status / 5,cancelled / 8,active", True),
        ("signup_date,cancel_date / 2024-01-01,2024-03-15", True),
        ("year,survivors / 0,1000 / 1,631", True),
        ("cohort,users,1,2 / a,500,300,220 / b,400,250,", True),
        ("cycles,survivors / 0,1000 / 100,631", False),
        ("year,survivors,failures / 0,100,0 / 1,80,15", False),
        ("time,event / 5,1 / 8,0", False),
        ("elapsed days,event / 5,1 / 8,0", False),
        ("customer,hours,failed / a,5,1 / b,8,0", False),
        ("hours,status / 5,failed / 8,cancelled", False),
        ("Month,Shipped,Feb,Mar / Jan,520,4,7 / Feb,480,,5", False),
    ],
)
def test_customers_leave_and_do_not_fail(rows, customers):
    data = read(rows)
    assert reading_of(data).customers is customers
    if customers:
        assert not any("fail" in line or "working" in line for line in data_section(data).blocks)


def test_a_layout_is_one_registration(monkeypatch):
    def convert(cells):
        time = cells.numbers("meter_out") - cells.numbers("meter_in")
        return Lives({"time": time}, np.arange(time.size), cells.repeats, cells.messages)

    meters = Layout(
        "meters",
        convert=convert,
        recognises=lambda roles: roles.has("meter_in", "meter_out"),
        needed=("meter_in", "meter_out"),
        usual_names={"meter_in": {"fitted at"}, "meter_out": {"pulled at"}},
    )
    rows = "site,Fitted at,Pulled at / a,100,130 / a,20,25 / b,7,16"
    with pytest.raises(lt.DataError):
        read(rows)
    monkeypatch.setattr(registry, "LAYOUTS", [meters, *registry.LAYOUTS])
    data = read(rows)
    assert data == read(rows, layout="meters") == lt.LifeData([30, 5, 9])
    assert lt.read(pd.read_csv(text(rows))) == data
    assert reading_of(data).layout == "meters"
    assert [column.role for column in reading_of(data).columns] == [None, "meter_in", "meter_out"]
    assert lt.read_groups(text(rows), "site")["b"] == lt.LifeData([9])
    assert read("time / 3") == lt.LifeData([3])
    with pytest.raises(lt.DataError, match="row 5, column 'Pulled at': 'x' is not a number"):
        read(rows + " / b,7,x")
