import type { ReactNode } from 'react';
import { isFields } from '../../../contract/json.ts';
import type { RunItem } from '../../../contract/workflows/runs.ts';
import { isSetback } from '../../../contract/workflows/words.ts';
import { useKeys, useNow, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, joined, type Line, muted, paragraphs, textOf, toned } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { useSize } from '../../widgets/area.tsx';
import { List, useCursor } from '../../widgets/list.tsx';
import { choose } from '../../widgets/menu.tsx';
import { facts, Pane, Waiting, WithDetail } from '../../widgets/panes.tsx';
import { Tree } from '../../widgets/tree.tsx';
import { SplitPane } from '../split-pane.tsx';
import { afterApproval, type GraphRow, graphRows, rowDrawer } from './graph.ts';
import { useRunKeys } from './run-keys.ts';
import { LIVENESS, LOOKS, runStanding, standingWord, stepNote, stepStanding, took } from './wording.ts';

export const nodeKeys = defineKeys('node', "A run's graph", {
  payload: { keys: ['enter'], label: 'payload', help: "Browse the node's payload, settings and error", footer: 1 },
});

function browsable({ payloads, settings, error }: RunItem): object {
  return { ...(error && { error }), ...(payloads.length > 1 ? { payloads } : payloads[0]), config: settings };
}

/** Its values, two levels deep, so that a command's output or an answer's status is read without unfolding anything. */
function preview(item: RunItem | undefined, width: number): Line[] {
  const value = item?.payloads[0]?.data ?? item?.settings;
  const entries = isFields(value) ? Object.entries(value).filter(([name]) => name !== 'headers') : [];
  const opened = entries.flatMap(([name, inner]): [string, unknown][] =>
    isFields(inner) ? Object.entries(inner).map(([key, each]) => [`${name}.${key}`, each]) : [[name, inner]],
  );
  const telling = opened.filter(([, inner]) => inner !== null && inner !== '').slice(0, 30);
  const names = Math.min(Math.floor(width / 3), Math.max(0, ...telling.map(([key]) => key.length)));
  return telling.flatMap(([key, inner]) => {
    const name = key.padEnd(names);
    const rows = paragraphs(typeof inner === 'string' ? inner : JSON.stringify(inner), width - name.length - 2, 5);
    return rows.map((row, at): Line => [muted(at ? ' '.repeat(name.length) : name), '  ', row]);
  });
}

function outcomeOf(item: RunItem): Line {
  const channel = item.payloads[0]?.channel ?? '';
  const { glyph, tone } = LOOKS.stopped;
  return isSetback(channel) ? toned(tone, `${glyph} ${channel}`) : standingWord(stepStanding(item));
}

function NodePane({ row: { node, item }, now }: { row: GraphRow; now: number }): ReactNode {
  const [payload] = item?.payloads ?? [];
  return (
    <SplitPane
      title={joined([bold(node.name), muted(node.component), item ? outcomeOf(item) : muted('not reached')])}
      aside={payload ? muted(payload.type) : item?.settings != null && muted('settings')}
      left={(width) =>
        facts(
          [
            ['error', item?.error && toned('critical', item.error)],
            ['note', item && !item.error && stepNote(item, now)],
            ['may answer', item?.approvers.join(', ')],
            ['channel', payload?.channel],
            ['started', item?.started_at && moment(item.started_at, now)],
            ['took', item && took(item)],
          ],
          width,
        )
      }
      right={(width) => preview(item, width)}
    />
  );
}

export function RunScreen({ number }: { number: number }): ReactNode {
  const shell = useShell();
  const { width } = useSize();
  const [now, me] = [useNow(), useSession().me?.name];
  const live = useLive('runs.show', { number }, LIVENESS);
  const run = live.data;
  const rows = run ? graphRows(run) : [];
  const cursor = useCursor(rows, ({ node }) => node.id, run?.at?.node);
  const row = cursor.selected;
  const step = row?.item && (row.item.pushable || row.item.approvers.length > 0) ? row.item : run?.at;
  useRunKeys(run, step, afterApproval(run, step?.node));
  useKeys(nodeKeys, {
    payload:
      row?.item &&
      (async () => {
        const choices = row.items.map((value, at) => ({
          value,
          label: `${at + 1} ${value.state}`,
          hint: textOf(stepNote(value, now)),
        }));
        const item =
          choices.length > 1 ? await choose(shell, { title: `Which pass of ${row.node.name}?`, choices }) : row.item;
        if (!item) return;
        shell.open(
          <Pane title={joined([bold(`Run ${number}`), row.node.name])}>
            <Tree value={browsable(item)} name={`$[${JSON.stringify(row.node.name)}]`} />
          </Pane>,
        );
      }),
  });
  if (!run) return <Waiting on={live} />;
  const title = joined([bold(`Run ${number}`), standingWord(runStanding(run)), run.canvas, run.title]);
  return (
    <WithDetail detail={row && <NodePane row={row} now={now} />} share={0.42}>
      <Pane title={title} aside={muted(`version ${run.version} · ${moment(run.started_at, now)}`)}>
        <List cursor={cursor} columns={[{ title: '', cell: rowDrawer(rows, width - 4, now, me) }]} />
      </Pane>
    </WithDetail>
  );
}
