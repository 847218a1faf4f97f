"""The table of counts in words."""

from lifetick.data.records import Records
from lifetick.display.text import TextTable


def record_table(records: Records, most: int) -> TextTable:
    """The first `most` records."""
    records, rows = records.select(slice(most)), []
    for i in range(records.size):
        lower, upper = f"{records.lower[i]:.15g}", f"{records.upper[i]:.15g}"
        if not records.failed[i]:
            life = f"still working at {lower}"
        elif records.exact[i]:
            life = f"failed at {upper}"
        else:
            life = f"failed by {upper}" + f", after {lower}" * bool(
                records.lower[i] > records.before
            )
        life += f"; entered at {records.entry[i]:.15g}" * bool(records.late[i])
        life += f"; cutoff {records.cutoff[i]:.15g}" * bool(records.truncated[i])
        rows.append([f"{records.units[i]:,.0f}", life])
    return TextTable(["Units", "Life"], rows, "rl")
