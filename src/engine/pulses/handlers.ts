import { Refusal } from '../../contract/errors.ts';
import { MOST_PULSES, type WhichPulse } from '../../contract/pulses.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Change, Handlers, View } from '../kernel.ts';
import { allPulses, findPulse, listPulses, pulseDetail } from './listing.ts';
import { pingCheck } from './pings.ts';
import { type Held, PulseSet } from './pulse-set.ts';

async function hold(change: Change, which: WhichPulse): Promise<{ set: PulseSet; pulse: Held }> {
  const { row } = await findPulse(change, which);
  const set = await PulseSet.load(change, [row.id]);
  const pulse = set.get(row.id);
  if (!pulse) throw new Refusal('conflict', `${row.name} has never been heard from, so nothing is watching it yet.`);
  return { set, pulse };
}

/** The one integration that has this check, or that can be given it. */
async function homeOf(view: View, name: string, integration: string | undefined, create: boolean): Promise<string> {
  const checks = (await allPulses(view, integration)).filter(({ row }) => row.kind === 'check');
  const having = checks.filter(({ row }) => row.name === name).map(({ watch }) => watch.integration);
  const able = view.config
    .list('integrations')
    .filter((one) => one.type === 'healthchecks' && (integration ?? one.name) === one.name);
  const [home, ...others] = (having.length > 0 || !create ? having : able).map((one) => one.name);
  if (others.length > 0) {
    throw new Refusal('invalid', `Name the integration for "${name}": ${[home, ...others].join(' or ')}.`);
  }
  if (home) return home;
  const names = checks.map(({ row }) => row.name);
  const fix = didYouMean(name, names) || '; declare it under `checks` in an integration of type healthchecks';
  throw new Refusal('not_found', `There is no check "${name}"${fix}.`);
}

export const pulseHandlers: Handlers = {
  'pulses.list': async (filter, { engine }) => listPulses(await engine.view(), filter),

  'pulses.show': async (which, { engine, caller }) =>
    pulseDetail(await engine.view(), which, roleAllows(caller.role, 'editor')),

  async 'pulses.ping'({ name, integration: given, kind, run, exit_code, body, create }, { engine }) {
    const integration = await homeOf(await engine.view(), name, given, create);
    const ping = { kind, run: run?.toLowerCase(), exitCode: exit_code, body };
    const result = await pingCheck(engine, { integration, check: name, ping, create });
    if (result === 'unknown') throw new Refusal('not_found', `There is no check "${name}" any more.`);
    if (result === 'full') {
      throw new Refusal(
        'conflict',
        `${integration} has ${MOST_PULSES} pulses; drop some with \`tocsin pulses forget\`.`,
      );
    }
    return { integration, name, created: result === 'created' };
  },

  'pulses.pause': (which, call) =>
    call.change(async (change) => {
      const { set, pulse } = await hold(change, which);
      pulse.row.paused = 1;
      Object.assign(pulse.state, { answered: undefined, failure: undefined, runs: undefined });
      await set.standDown(pulse, 'was paused');
      await set.review(pulse);
      await set.save();
      const { url, recent, outages, ...summary } = await pulseDetail(change, { name: pulse.row.id }, false);
      return summary;
    }),

  'pulses.forget': (which, call) =>
    call.change(async (change) => {
      const { set, pulse } = await hold(change, which);
      await set.remove(pulse, 'was forgotten');
      await set.save();
      return { id: pulse.row.id, integration: pulse.watch.integration.name, name: pulse.row.name };
    }),
};
