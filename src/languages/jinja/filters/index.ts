import { fail, spend } from '../budget.ts';
import { member, paid } from '../python/access.ts';
import { str } from '../python/print.ts';
import { type Builtins, named, takes } from '../python/signature.ts';
import { iterate, needText, truthy, Undefined } from '../python/values.ts';
import { ENCODING_FILTERS } from './encoding.ts';
import { NUMBER_FILTERS } from './numbers.ts';
import { ONCALL_FILTERS } from './oncall.ts';
import { attributeGetter, SEQUENCE_FILTERS } from './sequences.ts';
import { TESTS } from './tests.ts';
import { TEXT_FILTERS } from './text.ts';

const withDefault = takes('default_value? boolean?', (value, fallback = '', boolean = false) =>
  value instanceof Undefined || (truthy(boolean) && !truthy(value)) ? fallback : value,
);

const mapAttribute = takes('attribute default?', (items, attribute, fallback) =>
  iterate(items).map(attributeGetter(attribute, fallback)),
);

export const FILTERS: Builtins = {
  ...TEXT_FILTERS,
  ...NUMBER_FILTERS,
  ...SEQUENCE_FILTERS,
  ...ENCODING_FILTERS,
  ...ONCALL_FILTERS,
  default: withDefault,
  d: withDefault,
  attr: takes('name', (value, name) => {
    const found = member(value, needText(name));
    return found === undefined ? new Undefined(`there is no attribute "${name}"`) : found;
  }),
  map(items, args, keywords) {
    if (!truthy(items)) return [];
    if (args.length === 0 && keywords.has('attribute')) return mapAttribute(items, args, keywords, 'map');
    const name = needText(args[0] ?? fail('map needs the name of a filter, or attribute='));
    const filter = named('filter', FILTERS, name);
    return iterate(items).map((item) => {
      spend(2 + args.length + keywords.size);
      return paid(filter(item, args.slice(1), keywords, name));
    });
  },
};

// The one test that has to know the filters, which themselves apply tests.
TESTS.filter = takes('', (value) => Object.hasOwn(FILTERS, needText(str(value))));
