import { type CelInput, type CelValue, isCelList, isCelMap, isCelType, isCelUint } from '@bufbuild/cel';
import { toJson } from '@bufbuild/protobuf';
import { isReflectMessage } from '@bufbuild/protobuf/reflect';

/**
 * A JSON object, converted only as far as an expression reads it. The library takes plain objects too, but fails on a
 * key named `constructor`, and mistakes one with `$typeName` for a protobuf message.
 */
class JsonMap extends Map<string, CelInput> {
  private names: string[] | undefined;

  constructor(private readonly json: Record<string, unknown>) {
    super();
  }

  override get(key: string): CelInput | undefined {
    if (super.has(key)) return super.get(key);
    if (typeof key !== 'string' || !Object.hasOwn(this.json, key) || this.json[key] === undefined) return undefined;
    const value = toCel(this.json[key]);
    if (typeof value === 'object') super.set(key, value);
    return value;
  }

  override get size(): number {
    return this.present().length;
  }

  override keys(): MapIterator<string> {
    return this.present().values();
  }

  override entries(): MapIterator<[string, CelInput]> {
    return this.present()
      .map((key): [string, CelInput] => [key, this.get(key) ?? null])
      .values();
  }

  override values(): MapIterator<CelInput> {
    return this.present()
      .map((key) => this.get(key) ?? null)
      .values();
  }

  override forEach(visit: (value: CelInput, key: string, map: Map<string, CelInput>) => void): void {
    for (const [key, value] of this.entries()) visit(value, key, this);
  }

  private present(): string[] {
    this.names ??= Object.keys(this.json).filter((key) => this.json[key] !== undefined);
    return this.names;
  }
}

/** Whole numbers become ints, so that `signal.level + 1` works. */
export function toCel(json: unknown): CelInput {
  if (typeof json === 'number') return Number.isSafeInteger(json) ? BigInt(json) : json;
  if (typeof json === 'string' || typeof json === 'boolean') return json;
  if (typeof json !== 'object' || json === null) return null;
  return Array.isArray(json) ? json.map(toCel) : new JsonMap(json as Record<string, unknown>);
}

export function fromCel(value: CelValue): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (isCelUint(value)) return fromCel(value.value);
  if (isCelList(value)) return Array.from(value, fromCel);
  if (isCelMap(value)) return Object.fromEntries(Array.from(value, ([key, item]) => [fromCel(key), fromCel(item)]));
  if (isCelType(value)) return value.name;
  if (isReflectMessage(value)) return toJson(value.desc, value.message);
  return Buffer.from(value).toString('base64');
}

export function celParts(value: object): Iterable<unknown> {
  if (isCelList(value)) return value;
  return isCelMap(value) ? [...value.keys(), ...value.values()] : [];
}
