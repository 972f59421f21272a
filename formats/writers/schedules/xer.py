"""Changes cells of an XER file, and leaves every other byte as it is."""

from formats.readers.kinds import Original
from formats.readers.schedules.xer import project_in
from formats.readers.schedules.xer_tables import Row, Xer
from formats.writers.schedules.changes import Changes, decimal_text, hours_text

_STAMP = "%Y-%m-%d %H:%M"


def patched_xer(original: Original, changes: Changes) -> bytes:
    file = Xer(original.content, original.encoding)
    mark = "," if next((row["decimal_symbol"] for row in file.rows("CURRTYPE")), "") == "," else "."
    cells: list[tuple[str, Row, dict[str, str]]] = []
    if changes.finish:
        project, _ = project_in(file, original.project)
        cells.append(("PROJECT", project, {"scd_end_date": changes.finish.strftime(_STAMP)}))
    for row in file.rows("TASK"):
        if (change := changes.by_key.get(row["task_id"])) is None:
            continue
        start, finish = (moment.strftime(_STAMP) for moment in change.span[:2])
        dates = {"early_start_date": start, "restart_date": start}
        # P6 would work the remaining duration out again from an old expected finish.
        dates |= dict.fromkeys(("early_end_date", "reend_date", "expect_end_date"), finish)
        new = {name: text for name, text in dates.items() if row[name] and change.has_moved}
        if change.saved:
            new["remain_drtn_hr_cnt"] = hours_text(change.span.minutes, mark)
        if change.saved and not change.task.actual_start:
            new["target_drtn_hr_cnt"] = hours_text(change.task.planned - change.saved, mark)
        cells.append(("TASK", row, new))
    for row in file.rows("TASKRSRC"):
        if (change := changes.by_key.get(row["task_id"])) and change.saved:
            names = ["remain_qty_per_hr", *["target_qty_per_hr"] * (not change.task.actual_start)]
            rates = {name: change.faster(row.number(name)) for name in names if row.number(name)}
            cells.append(
                ("TASKRSRC", row, {n: decimal_text(own, mark) for n, own in rates.items()})
            )
    lines: list[bytes | None] = list(file.lines)
    for table, row, new in cells:
        whole = file.line_end.join(file.lines[row.lines[0] : row.lines[-1] + 1])
        body = whole.rstrip(b"\r")
        parts = body.split(b"\t")
        for place, name in enumerate(file.tables[table].columns[: len(parts) - 1], 1):
            parts[place] = new[name].encode() if name in new else parts[place]
        lines[row.lines[0] : row.lines[-1] + 1] = [None] * (row.lines[-1] + 1 - row.lines[0])
        lines[row.lines[0]] = b"\t".join(parts) + whole[len(body) :]
    content = file.line_end.join(line for line in lines if line is not None)
    return content.decode().encode(file.wide) if file.wide else content
