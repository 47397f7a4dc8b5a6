"""Expands calendars with recurring-ical-events: [{text, start, end}] in, [[[summary, start, end]]] out."""
import datetime
import json
import sys

import icalendar
import pytz
import recurring_ical_events


def expand(text, start, end):
    calendar = icalendar.Calendar.from_ical(text)
    zone = pytz.timezone(str(calendar.get("X-WR-TIMEZONE", "UTC")))

    def millis(time):
        if not isinstance(time, datetime.datetime):
            time = datetime.datetime.combine(time, datetime.time())
        return round((time if time.tzinfo else zone.localize(time)).timestamp() * 1000)

    bounds = [datetime.datetime.fromtimestamp(time / 1000, pytz.utc) for time in (start, end)]
    return [
        [str(event["SUMMARY"]), millis(event["DTSTART"].dt), millis(event["DTEND"].dt)]
        for event in recurring_ical_events.of(calendar).between(*bounds)
    ]


json.dump([expand(**request) for request in json.load(sys.stdin)], sys.stdout)
