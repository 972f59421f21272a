"""Who a document is from and for."""

from datetime import date as _date

from marshmallow import Schema

from formats.document.fields import Day, Text, about


def _today() -> str:
    return _date.today().isoformat()


class CoverSchema(Schema):
    title = Text(200, **about("The document's title. Default: the project's name."))
    prepared_by = Text(200, **about("Its author."))
    prepared_for = Text(200, **about("Its client."))
    date = Day(load_default=_today, **about("Its date. Default: today."))
