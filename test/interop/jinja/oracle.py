"""Renders {variables, templates} from stdin with sandboxed Jinja2. Prints a list of [ok, output or error]."""
import base64
import copy
import datetime
import json
import re
import signal
import sys
import warnings
import zoneinfo

from jinja2.sandbox import SandboxedEnvironment

TIME_FORMAT = "%H:%M / %d-%m-%Y"
UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}


def or_none(function):
    def call(*args, **kwargs):
        try:
            return function(*args, **kwargs)
        except (ValueError, TypeError, AttributeError, KeyError, OverflowError, OSError):
            return None

    return call


# OnCall's filters, as the standard library calls that they stand for.
FILTERS = {
    "regex_match": lambda text, pattern: bool(re.match(pattern, text)),
    "regex_search": lambda text, pattern: bool(re.search(pattern, text)),
    "regex_replace": lambda text, pattern, to: re.sub(pattern, to, text),
    "datetimeparse": lambda text, format=TIME_FORMAT: datetime.datetime.strptime(text, format),
    "datetimeformat": lambda time, format=TIME_FORMAT: time.strftime(format),
    "datetimeformat_as_timezone": lambda time, format=TIME_FORMAT, tz="UTC": time.astimezone(
        zoneinfo.ZoneInfo(tz)
    ).strftime(format),
    "iso8601_to_time": datetime.datetime.fromisoformat,
    "timestamp_to_datetime": datetime.datetime.fromtimestamp,
    "timedeltaparse": lambda text: datetime.timedelta(**{UNITS[text[-1]]: int(text[:-1])}),
    "tojson_pretty": lambda value: json.dumps(value, indent=4, sort_keys=True, ensure_ascii=False),
    "json_dumps": json.dumps,
    "parse_json": json.loads,
    "b64decode": lambda text: base64.b64decode(text).decode(),
    "b64encode": lambda text: base64.b64encode(text.encode()).decode(),
}

warnings.simplefilter("ignore")
job = json.load(sys.stdin)
# Constant folding hides some errors and misplaces a minus before `**`.
environment = SandboxedEnvironment(optimized=False)
environment.filters.update({name: or_none(function) for name, function in FILTERS.items()})
environment.globals["time"] = lambda: datetime.datetime.fromtimestamp(job["now"] / 1000, datetime.timezone.utc)


def give_up(*_):
    raise TimeoutError("Jinja2 has no budget of its own")


signal.signal(signal.SIGVTALRM, give_up)


def render(source):
    signal.setitimer(signal.ITIMER_VIRTUAL, 1)
    try:
        return [True, environment.from_string(source).render(copy.deepcopy(job["variables"]))]
    except Exception as error:
        return [False, f"{type(error).__name__}: {error}"]
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


json.dump([render(source) for source in job["templates"]], sys.stdout)
