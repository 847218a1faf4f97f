"""An end date may say only how far the record goes."""

import pytest

import lifetick as lt
from lifetick.data.life_data import reading_of

pytestmark = pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")

PAID = """customer_id,period_start,period_end,plan
a,2025-01-01,2025-01-31,basic
b,2025-01-01,2025-01-31,basic
b,2025-02-01,2025-02-28,basic
c,2025-02-01,2025-02-28,basic
"""


def test_a_period_that_runs_to_the_as_of_date_is_still_active(read):
    data = read(PAID, as_of="2025-02-28")
    assert data == lt.LifeData([30, 58, 27], [1, 0, 0])
    assert read(PAID, **reading_of(data).options) == data
    assert read(PAID, as_of="2025-02-28", all_failed=True).failures == 3
    assert read(PAID, as_of="2025-03-05").failures == 3


def test_with_no_as_of_date_the_last_ends_are_doubted(read):
    with pytest.warns(lt.DataWarning, match="2 are on the file's last date.*--as-of 2025-02-28"):
        assert read(PAID).failures == 3


def test_a_heap_of_plain_ends_is_doubted_and_one_of_failures_is_not(read):
    rows = "2025-01-01,2025-01-20\n2025-01-01,2025-02-03\n" + "2025-01-05,2025-02-28\n" * 6
    with pytest.warns(lt.DataWarning, match="--as-of 2025-02-27"):
        read("start,end\n" + rows)
    assert read("start,end\n" + rows, as_of="2025-02-27").failures == 2
    assert read("start,failure date\n" + rows, as_of="2025-02-28").failures == 8
