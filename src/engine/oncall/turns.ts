import type { Chain } from '../escalation/chains.ts';
import type { Step } from '../escalation/progress.ts';
import { notifyIn, turnKey } from '../escalation/steps/notify.ts';
import type { Change } from '../kernel.ts';

/** A round robin that is given an id is known by it from then on, and goes on from the turn that it had reached. */
export async function keepTurns(change: Change, { name, steps }: Chain, withIds: readonly Step[]): Promise<void> {
  const chainId = change.config.resource('chains', name)?.id ?? '';
  for (const [index, step] of steps.entries()) {
    if (step.id !== undefined || !notifyIn(step)?.round_robin) continue;
    const turns = change.db.selectFrom('round_robins').selectAll();
    const turn = await turns.where('key', '=', turnKey(chainId, steps, index)).executeTakeFirst();
    if (turn) await change.put('round_robins', [{ ...turn, key: turnKey(chainId, withIds, index) }], ['key']);
  }
}
