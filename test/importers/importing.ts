import { Draft } from '../../src/importers/draft.ts';
import { finish } from '../../src/importers/finish.ts';

/** Runs an import against a test's daemon: its report, with the `config` that it made. */
export async function importing(t, read, { apply = true, asIs = false, ...choices } = {}) {
  const draft = await Draft.begin(t.client, { now: t.clock.now(), ...choices });
  await read(draft);
  const { report, config } = await finish(draft, { source: 'the source', apply, asIs });
  await t.settle();
  return { ...report, config };
}

export const named = (subjects) => subjects.map(({ kind, name }) => `${kind}/${name}`);
export const said = (remarks) => remarks.map(({ name, why }) => `${name}: ${why}`).join('\n');
export const results = ({ proofs }) => Object.fromEntries(proofs.map(({ schedule, result }) => [schedule, result]));
export const onCall = async (t, schedule, at) => (await t.call('schedules.oncall', { schedule, at }))[0].users;
