import { fail } from './budget.ts';
import { equals } from './python/compare.ts';
import { type Builtins, bind, takes } from './python/signature.ts';
import { type Dict, type Keywords, lookUp, PyObject, Sequence, tuple, Undefined, type Value } from './python/values.ts';

export class Namespace extends PyObject {
  readonly type = 'Namespace';
  constructor(readonly fields: Dict) {
    super();
  }
  override attribute(name: string): Value | undefined {
    return lookUp(this.fields, name);
  }
  override repr(show: (value: Value) => string): string {
    return `<Namespace ${show(this.fields)}>`;
  }
}

export class Range extends Sequence {
  constructor(
    private readonly bounds: number[],
    items: number[],
  ) {
    super('range', items);
  }
  override repr(): string {
    return `range(${this.bounds.join(', ')})`;
  }
}

/** One result of `groupby`. */
export class Group extends Sequence {
  constructor(grouper: Value, list: Value[]) {
    super('tuple', [grouper, list]);
  }
  override attribute(name: string): Value | undefined {
    return this.items[['grouper', 'list'].indexOf(name)];
  }
}

export class Cycler extends PyObject {
  readonly type = 'Cycler';
  position = 0;
  constructor(readonly items: Value[]) {
    super();
  }
  get current(): Value {
    return this.items[this.position % this.items.length] ?? null;
  }
  override attribute(name: string): Value | undefined {
    return name === 'current' ? this.current : bind(CYCLER_METHODS, this, name);
  }
}

const CYCLER_METHODS: Builtins<Cycler> = {
  next: takes('', (cycler) => {
    const { current } = cycler;
    cycler.position++;
    return current;
  }),
  reset: takes('', (cycler) => {
    cycler.position = 0;
    return null;
  }),
};

/** The `loop` variable. */
export class Loop extends PyObject {
  readonly type = 'LoopContext';
  index = 0;
  lastSeen: Value = null;

  constructor(
    private readonly items: readonly Value[],
    private readonly depth: number,
    private readonly recurse: ((items: Value) => Value) | undefined,
  ) {
    super();
  }

  override attribute(name: string): Value | undefined {
    const { index, items, depth } = this;
    switch (name) {
      case 'index':
        return index + 1;
      case 'index0':
        return index;
      case 'revindex':
        return items.length - index;
      case 'revindex0':
        return items.length - index - 1;
      case 'first':
        return index === 0;
      case 'last':
        return index === items.length - 1;
      case 'length':
        return items.length;
      case 'depth':
        return depth + 1;
      case 'depth0':
        return depth;
      case 'previtem':
        return index > 0 ? items[index - 1] : new Undefined('there is no previous item');
      case 'nextitem':
        return index < items.length - 1 ? items[index + 1] : new Undefined('there is no next item');
      default:
        return bind(LOOP_METHODS, this, name);
    }
  }
  override call(args: Value[], keywords: Keywords): Value {
    const recurse = this.recurse ?? fail('mark the loop "recursive" to call it');
    return takes('iterable', (_, items) => recurse(items))(null, args, keywords, 'loop');
  }
  override repr(): string {
    return `<LoopContext ${this.index + 1}/${this.items.length}>`;
  }
}

const LOOP_METHODS: Builtins<Loop> = {
  cycle: (loop, args) => (args.length > 0 ? (args[loop.index % args.length] ?? null) : fail('cycle needs values')),
  changed: (loop, args) => {
    const same = equals(loop.lastSeen, tuple(args));
    loop.lastSeen = tuple(args);
    return !same;
  },
};
