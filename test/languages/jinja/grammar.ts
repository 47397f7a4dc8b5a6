/** Generates templates from a grammar in which `«rule»` stands for one of that rule's alternatives. */

export const VARIABLES = {
  payload: {
    title: '[FIRING:2] Disk full on db-01.eu',
    note: '  it\'s <b>97%</b> &amp; rising\n\tsee "runbook"\r\n\nÉtat: größe 😀 ',
    count: 7,
    value: 97.456,
    muted: false,
    runbook: null,
    nanos: 1700000000000000000,
    startsAt: '2026-03-29T00:59:30.123456789Z',
    tags: ['prod', 'EU', 'db', 'eu'],
    labels: { team: 'Storage', severity: 'critical', Zone: 'eu 1/a' },
    alerts: [
      { name: 'DiskFull', status: 'firing', n: 3, labels: { team: 'b' } },
      { name: 'inodes', status: 'resolved', n: 1, labels: { team: 'A' } },
      { name: 'SlowIO', status: 'firing', n: 2.5, labels: { team: 'a' }, extra: 1 },
    ],
    tree: [{ name: 'a', kids: [{ name: 'b', kids: [{ name: 'c' }] }, { name: 'd' }] }, { name: 'e' }],
  },
};

/** Alternatives are parted by `¦` or a new line. */
const RULES = {
  small: '0 ¦ 1 ¦ 2 ¦ 3 ¦ 5 ¦ 12 ¦ -1 ¦ -2 ¦ -7',
  width: '3 ¦ 4 ¦ 7 ¦ 10 ¦ 15 ¦ 24',
  flag: 'true ¦ false',
  key: `'team' ¦ 'a' ¦ 'Zone' ¦ 'nope' ¦ 1 ¦ (1, 2) ¦ none`,
  part: `'' ¦ ' ' ¦ 'a' ¦ 'l' ¦ 'db' ¦ '-' ¦ ', ' ¦ '😀' ¦ 'is' ¦ '\\n' ¦ 'aa'`,
  path: `'name' ¦ 'n' ¦ 'status' ¦ 'labels.team' ¦ 'name.0'`,
  bound: '«small» ¦ «small» ¦ none',
  int: `«small» ¦ payload.count ¦ 1_000 ¦ 0xff ¦ 0b101 ¦ 1234567 ¦ 9007199254740993 ¦ payload.nanos ¦ true
    («int» + «int») ¦ («int» - «int») ¦ («int» * «int») ¦ («int» // «int») ¦ («int» % «int») ¦ (-«int»)
    ((«int») ** 3) ¦ («text»|length) ¦ («list»|count) ¦ («text»|int) ¦ («number»|int) ¦ («int»|abs) ¦ («text»|wordcount)
    («text»|int(-1, 16)) ¦ («text»|int(base=2)) ¦ («int»|round(«small»)) ¦ «text».count(«part») ¦ «text».find(«part»)
    «text».rfind(«part», «bound», «bound») ¦ «text».index(«part», «small») ¦ «text».count(«part», «bound», «bound»)
    «list».index(«scalar») ¦ «list».count(«scalar») ¦ «time».year ¦ «time».microsecond ¦ «time».weekday()
    «delta».days ¦ «delta».seconds ¦ («delta» // «delta») ¦ «time».toordinal() ¦ «time».isocalendar()[1]`,
  float: `0.0 ¦ 1.0 ¦ 2.5 ¦ 0.125 ¦ -0.5 ¦ 2.675 ¦ 1e16 ¦ 1e-5 ¦ 1.5e300 ¦ 123456.789 ¦ 999.9995 ¦ payload.value
    («number» / «small») ¦ («float» + «number») ¦ («number» - «float») ¦ («float» * «number») ¦ («float» // «number»)
    («number» % «float») ¦ (-«float») ¦ (2 ** «small») ¦ («float»|round) ¦ («float»|round(«small»)) ¦ («float»|abs)
    («number»|round(2, 'floor')) ¦ («number»|round(method='ceil')) ¦ («scalar»|float) ¦ («text»|float(1.5))
    «delta».total_seconds() ¦ «time».timestamp() ¦ («numbers»|sum) ¦ (payload.alerts|sum('n', «number»))`,
  number: '«int» ¦ «float»',
  percent: '%«flags»«digits»«precision»«letter»',
  flags: ' ¦ ¦ - ¦ + ¦ 0 ¦ # ¦ +0 ¦ #0',
  digits: ' ¦ ¦ 4 ¦ 9 ¦ 12',
  precision: ' ¦ ¦ .0 ¦ .2 ¦ .7',
  letter: 'd ¦ s ¦ f ¦ e ¦ g ¦ G ¦ x ¦ X ¦ o',
  spec: '«align»«flags»«digits»«grouping»«precision»«letter» ¦ «align»«digits»«precision» ¦ «flags»«digits»«grouping»«kind»',
  kind: ' ¦ b ¦ .1% ¦ n ¦ d ¦ .3',
  align: ' ¦ ¦ ¦ < ¦ *^ ¦ 0> ¦ =',
  grouping: ' ¦ ¦ , ¦ _',
  text: `payload.title ¦ payload.note ¦ payload['labels'].team ¦ payload.tags.1 ¦ '' ¦ 'aaa b' ¦ " 42 " ¦ '-1.50' ¦ '0x1F' ¦ '1e3'
    'a,b,,c' ¦ 'they\\'re well-known--not re-run x_y' ¦ '\\d\\x41\\u00e9\\t\\0\\x7f' ¦ 'AB' "cd" ¦ 'ß😀İ' ¦ 'YWI=' ¦ '1_0'
    («any» ~ «any») ¦ («text» + «text») ¦ («text» * «small») ¦ «text»[«bound»:«bound»] ¦ «text»[::«small»]
    «text».«case»() ¦ «text».«stripper»() ¦ «text».«stripper»(«part») ¦ «text».replace(«part», «part»)
    «text».replace(«part», «part», «small») ¦ «text».center(«width», '*') ¦ «text».ljust(«width») ¦ «text».zfill(«width»)
    «text».rjust(«width», «part») ¦ «text».removeprefix(«part») ¦ «text».removesuffix(«part») ¦ «text».expandtabs(«small»)
    «part».join(«texts») ¦ ('«percent»|' % «number») ¦ ('«percent» %%'|format(«scalar»)) ¦ ('%s %5r %.3a' % («any», «any», «any»))
    ('%(team)s' % «dict») ¦ ('%s' % «any») ¦ '{:«spec»}'.format(«number») ¦ '{:«spec»}'.format(«scalar»)
    '{0[team]} {a!r:>{b}} {{}} {0.Zone}'.format(payload.labels, a=«any», b=«width») ¦ '{} {}'.format(*«list»)
    '{team}'.format(**«dict») ¦ '{team}'.format_map(«dict») ¦ '{:%H:%M}'.format(«time»)
    («any»|«textFilter») ¦ («text»|«textFilter») ¦ («text»|trim(«part»)) ¦ («text»|center(«width»))
    («text»|replace(«part», «scalar», «bound»)) ¦ («text»|truncate(«width»)) ¦ («text»|truncate(«width», «flag», '…', 0))
    («text»|wordwrap(«width»)) ¦ («text»|wordwrap(«width», «flag», '/', «flag»)) ¦ («text»|indent(«small», «flag», «flag»))
    («text»|indent('> ')) ¦ («text»|reverse) ¦ («list»|join(«part»)) ¦ (payload.alerts|join(attribute=«path»))
    («any»|tojson ~ '') ¦ («any»|tojson(«small») ~ '') ¦ («any»|e|e ~ '') ¦ ((«any»|safe + «text») ~ '') ¦ («any»|forceescape ~ '')
    («any»|json_dumps ~ '') ¦ («any»|tojson_pretty ~ '') ¦ («number»|filesizeformat(«flag»)) ¦ («dict»|urlencode)
    (payload.labels|xmlattr) ¦ («text»|b64encode) ¦ («text»|b64decode ~ '') ¦ («text»|regex_replace(«pattern», «replacement»))
    «time».strftime(«timeFormat») ¦ «time».isoformat() ¦ «time».isoformat(' ', 'milliseconds') ¦ («time»|datetimeformat)
    («time»|datetimeformat_as_timezone(«timeFormat», «zone»)) ¦ «time».date().isoformat() ¦ («time».time() ~ '')`,
  case: 'upper ¦ lower ¦ title ¦ capitalize ¦ swapcase ¦ casefold',
  stripper: 'strip ¦ lstrip ¦ rstrip',
  textFilter: 'upper ¦ lower ¦ title ¦ capitalize ¦ trim ¦ string ¦ striptags ¦ urlencode',
  pattern: `'(a+)' ¦ '^(.)' ¦ '([0-9]+)' ¦ '(?P<w>[a-z]+)-' ¦ '(x)?b' ¦ '(?i)(DISK|a)' ¦ '(l*)' ¦ '(.)\\\\Z' ¦ '(a{,2})b'`,
  replacement: `'' ¦ '$1' ¦ '<\\\\1>' ¦ '\\\\g<0>\\\\g<1>0' ¦ '\\\\n\\\\\\\\\\\\.'`,
  time: `time() ¦ (payload.startsAt|iso8601_to_time) ¦ ('2024-12-30 23:05+05:30'|iso8601_to_time)
    ('3 jan 21 1:02PM -0800'|datetimeparse('%d %b %y %I:%M%p %z')) ¦ ('20240229T120000Z'|iso8601_to_time)
    («time» + «delta») ¦ («time» - «delta») ¦ «time».replace(hour=«width», microsecond=0) ¦ «time».replace(day=31)`,
  naive: `(1700000000.5|timestamp_to_datetime) ¦ ('2026-02-30'|iso8601_to_time) ¦ ('2026-02-03'|iso8601_to_time)
    ('09:05 / 01-12-2026'|datetimeparse) ¦ («scalar»|timestamp_to_datetime) ¦ («text»|datetimeparse('%j'))`,
  delta: `('90m'|timedeltaparse) ¦ ('-1d'|timedeltaparse) ¦ ('+20w'|timedeltaparse) ¦ ('0s'|timedeltaparse)
    («time» - «time») ¦ («delta» * «small») ¦ («delta» / 7) ¦ («delta» * 0.3) ¦ (-«delta») ¦ («delta»|abs) ¦ («delta» % «delta»)`,
  timeFormat: `'%Y-%m-%d %H:%M:%S.%f %z' ¦ '%a %A %b %B %e %-d %I%p %j %y' ¦ '%U %W %V %G %u %w %%' ¦ '%c|%x|%X|%F %T %Z'`,
  zone: `'UTC' ¦ 'Europe/Berlin' ¦ 'America/Chicago' ¦ 'Asia/Kolkata' ¦ 'Australia/Sydney'`,
  bool: `«flag» ¦ payload.muted ¦ (not «any») ¦ («any» == «any») ¦ («scalar» != «scalar») ¦ («number» < «number» <= «number»)
    («text» >= «text») ¦ («list» < «list») ¦ («scalar» > «scalar») ¦ («part» in «text») ¦ («scalar» not in «list»)
    («key» in «dict») ¦ («any» is «test») ¦ («scalar» is not «test») ¦ («int» is divisibleby «width») ¦ («number» is odd)
    («scalar» is in(«list»)) ¦ («number» is ge(«number»)) ¦ «text».«predicate»() ¦ «text».startswith(«part»)
    «text».endswith((«part», «part»), «bound», «bound») ¦ («time» < «time») ¦ («delta» > «delta») ¦ («time» == «time»)
    («text»|regex_match(«pattern»)) ¦ («text»|regex_search(«pattern»)) ¦ («any» is sameas none)`,
  test: `defined ¦ undefined ¦ none ¦ boolean ¦ integer ¦ float ¦ number ¦ string ¦ mapping ¦ sequence ¦ iterable ¦ callable
    true ¦ false ¦ lower ¦ upper ¦ escaped`,
  predicate:
    'isalnum ¦ isalpha ¦ isascii ¦ isdigit ¦ islower ¦ isupper ¦ isspace ¦ istitle ¦ isprintable ¦ isidentifier',
  texts: `payload.tags ¦ «text».split() ¦ «text».split(«part») ¦ «text».split(none, «small») ¦ «text».rsplit(«part», «small»)
    «text».rsplit(maxsplit=1) ¦ «text».splitlines(«flag») ¦ «text».partition(«part») ¦ «text».rpartition(«part») ¦ («text»|list)
    («texts»|map('«textFilter»')|list) ¦ («texts»|sort(«flag», «flag»)) ¦ («texts»|unique(«flag»)|list)`,
  numbers: `[«number», «number», «number»] ¦ (range(«small»)|list) ¦ (range(«small», «small», «small»)|list)
    («numbers»|select('gt', «number»)|list) ¦ («numbers»|reject('even')|list) ¦ («numbers»|sort) ¦ («texts»|map('int', 9)|list)`,
  list: `«texts» ¦ «numbers» ¦ [] ¦ [«any», «any»,] ¦ («any»,) ¦ («scalar», «scalar») ¦ () ¦ («list» + «list») ¦ («list» * «small»)
    «list»[«bound»:«bound»:«bound»] ¦ («list»|reverse|list) ¦ («list»|select|list) ¦ («list»|unique|list) ¦ («any»|list)
    («list»|batch(«width», «bound»)|list) ¦ («list»|slice(«small», «bound»)|list) ¦ («dict»|dictsort(«flag», reverse=«flag»))
    («dict»|dictsort(by='value')) ¦ («dict»|items|list) ¦ («dict».values()|list) ¦ («list»|select('«test»')|list)
    (payload.alerts|map(attribute=«path»)|list) ¦ (payload.alerts|map(attribute='extra', default=«scalar»)|list)
    (payload.alerts|selectattr(«path», '!=', «scalar»)|list) ¦ (payload.alerts|rejectattr('extra')|list)
    (payload.alerts|groupby(«path», case_sensitive=«flag»)) ¦ (payload.alerts|sort(attribute='status,n'))`,
  dict: `payload.labels ¦ {} ¦ {'a': «any», 'team': «scalar»} ¦ {«scalar»: 1, «key»: 2} ¦ dict(b=«any», a=1) ¦ «dict».copy()
    dict(«dict», Zone=«scalar») ¦ dict([(«key», «any»)]) ¦ ('{"b": [1.0, -2e3, null], "1": 12345678901234567890}'|parse_json)`,
  missing: 'nope ¦ payload.nope ¦ payload.tags[9] ¦ payload.runbook.x ¦ (1 if false)',
  scalar: '«int» ¦ «float» ¦ «text» ¦ «text» ¦ «bool» ¦ none ¦ «missing»',
  any: `«scalar» ¦ «scalar» ¦ «list» ¦ «dict» ¦ («any» or «any») ¦ («any» and «any») ¦ («any» if «any» else «any»)
    («any»|default(«scalar», «flag»)) ¦ «list»[«small»] ¦ «text»[«small»] ¦ «dict»[«key»] ¦ «dict».get(«key», «any»)
    («list»|first) ¦ («list»|last) ¦ («texts»|max) ¦ («numbers»|min) ¦ (payload.alerts|max(attribute=«path»))
    «missing».x ¦ («any» «operator» «any») ¦ («any»|json_dumps|parse_json)`,
  operator: '+ ¦ - ¦ / ¦ // ¦ ~ ¦ == ¦ < ¦ in ¦ and ¦ or',
  bare: '«small» ¦ payload.count ¦ 2.5 ¦ «bare» «operator» «bare» ¦ «bare» * «bare» ¦ not «bare» ¦ -«bare» ¦ «bare»|abs ¦ «bare» is odd',
  printed: `«any» ¦ «text» ¦ «text» ¦ «number» ¦ «list» ¦ «bool» ¦ «time» ¦ «delta» ¦ «naive» ¦ [«time», «delta», «naive»] ¦ «bare»
    «dict».items() ¦ «dict».keys() ¦ range(«small», 9, «small») ¦ «scalar», «scalar» ¦ [«text»|e]`,
  expression: '{{ «printed» }}',

  name: 'x ¦ y',
  read: 'x ¦ y ¦ x ~ y ¦ «small» ¦ payload.tags ¦ x is defined',
  open: '{% ¦ {% ¦ {%- ¦ {%+',
  close: '%} ¦ %} ¦ -%} ¦ +%}',
  words: 'a ¦ ␣b␣ ¦ ⏎␣␣ ¦ ⏎ ¦ }} ¦ \r⏎c\t ¦ {␣',
  body: '«statement» ¦ «statement»«statement» ¦ «words»«statement»«words»',
  field: `index ¦ index0 ¦ revindex ¦ revindex0 ¦ first ¦ last ¦ length ¦ previtem ¦ nextitem ¦ depth ¦ cycle('a', 'b')
    changed(x is string)`,
  given: ` ¦ «read» ¦ «read», «read» ¦ 1, 2, 3 ¦ y=«read» ¦ 1, x=2 ¦ z=1 ¦ *payload.tags[:2] ¦ 1, **{'y': 2}`,
  special: ' ¦ ¦ {{ varargs }} ¦ {{ kwargs }}',
  change: `l.append(«scalar») ¦ l.pop() ¦ l.pop(«small») ¦ l.insert(«small», 1) ¦ l.extend(l) ¦ l.remove('db') ¦ l.reverse()
    l.sort(reverse=«flag») ¦ l.clear() ¦ d.pop(«key») ¦ d.pop(«key», 0) ¦ d.update(«dict», k=l) ¦ d.setdefault(«key», 1)
    d.popitem() ¦ d.clear() ¦ d.copy().pop('team') ¦ l.copy().pop()`,
  statement: `«words» ¦ {{ «read» }} ¦ {{- «read» -}} ¦ {{ «name» }} ¦ {# {{ no #} ¦ {#- no -#} ¦ «open» set «name» = «read» «close»
    {% set x, y = «read», «read» %} ¦ {% set (x, y) = «texts» %} ¦ «open» raw %} {{ x }} {% if «open» endraw «close»
    «open» if «read» «close»«body»«open» endif «close» ¦ {% if «bool» %}«body»{% elif «read» %}«body»{% else %}«body»{% endif %}
    «open» for «name» in payload.tags «close»«body»{{ loop.«field» }}«open» endfor «close»
    {% for x in «list» if x != y %}{{ loop.«field» }}{{ x }}{% else %}«body»{% endfor %}
    {% for x, y in «dict».items() %}«body»{% endfor %}
    {% for x in payload.tree recursive %}{{ x.name }}{{ loop.«field» }}({{ loop(x.kids) }}){% else %}-{% endfor %}
    {% set «name» %}«body»{% endset %} ¦ {% set «name» | upper | trim %}«body»{% endset %}
    {% filter replace('a', 'b') | title %}«body»{% endfilter %} ¦ {% with x = «read», y = x %}«body»{% endwith %}
    {% macro m(x, y=x) %}«body»«special»{% endmacro %}«statement»{{ m(«given») }}
    {% macro c(z) %}<{{ caller(«read») }}>{% endmacro %}{% call(x) c(1) %}«body»{% endcall %}
    {% set ns = namespace(n=«small») %}{% for x in payload.tags %}{% set ns.n = ns.n ~ «read» %}{% endfor %}{{ ns.n }}{{ ns }}
    {% set j, k = joiner('|'), cycler(1, 2) %}{% for x in payload.tags %}{{ j() }}{{ k.next() }}{{ k.current }}{% endfor %}
    {% set l, d = payload.tags, payload.labels %}{{ «change» }}{{ «change» }}{{ l }}{{ payload.tags }}{{ payload.labels }}`,
  template: '«body»«body»',
};

const ALTERNATIVES = Object.fromEntries(
  Object.entries(RULES).map(([name, text]) => [name, text.split(/[¦\n]/).map((one) => one.replace(/^ +| +$/g, ''))]),
);

export function seeded(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

/** Past `depth`, a rule takes an alternative with nothing left to expand, if it has one. */
export function generate(rule, random, depth) {
  const all = ALTERNATIVES[rule];
  const leaves = all.filter((one) => !one.includes('«'));
  const choices = depth <= 0 && leaves.length > 0 ? leaves : all;
  return choices[random(choices.length)]
    .replace(/«(\w+)»/g, (_, inner) => generate(inner, random, depth - 1 - random(2)))
    .replaceAll('␣', ' ')
    .replaceAll('⏎', '\n');
}
