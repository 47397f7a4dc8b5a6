import { type ReactNode, useEffect, useState } from 'react';
import type { Input, OperationName, Output } from '../../contract/operations.ts';
import { type Liveness, useLive } from '../shell/live.ts';

interface Answer<Name extends OperationName> {
  data?: Output<Name>;
  error?: string;
}
type Answers<Name extends OperationName> = ReadonlyMap<string, Answer<Name>>;

interface AskProps<Name extends OperationName> {
  id: string;
  name: Name;
  input: Input<Name>;
  liveness: Liveness;
  update(change: (before: Answers<Name>) => Answers<Name>): void;
}

function Ask<Name extends OperationName>({ id, name, input, liveness, update }: AskProps<Name>): null {
  const { data, error } = useLive(name, input, liveness);
  useEffect(() => {
    if (data || error) update((before) => new Map(before).set(id, { data, error }));
  }, [id, data, error, update]);
  return null;
}

/** `useLive` for several inputs, by name. The second value draws nothing, and does the asking once it is rendered. */
export function useLiveEach<Name extends OperationName>(
  name: Name,
  inputs: readonly (readonly [string, Input<Name>])[],
  liveness: Liveness,
): [Answers<Name>, ReactNode] {
  const [answers, update] = useState<Answers<Name>>(new Map());
  return [answers, inputs.map(([id, input]) => <Ask key={id} {...{ id, name, input, liveness, update }} />)];
}

/** The rows that a screen `height` tall could show around the selected one. */
export function within<Row>(rows: readonly Row[], index: number, height: number): readonly Row[] {
  return rows.slice(Math.max(0, index - height), index + height);
}
