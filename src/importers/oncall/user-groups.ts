// OnCall pages a Slack user group, and does not give out who is in it.
import { cleanName, type Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import type { Schedule, UserGroup } from './api.ts';

export interface Directory {
  groups: UserGroup[];
  schedules: Schedule[];
  teams: { id: string; name: string }[];
}

/** Who stands for the group: the schedule that fills it, a team of its name, or else a new team to fill. */
export function standInFor(
  draft: Draft,
  id: string,
  { groups, schedules, teams }: Directory,
  chain: Subject,
): { schedule: string } | { team: string } {
  const slack = groups.find((group) => group.id === id)?.slack;
  const handle = cleanName(slack?.handle ?? slack?.name ?? '', id);
  const filler = schedules.find((each) => slack?.id && each.slack?.user_group_id === slack.id);
  const schedule = draft.use('schedules', filler?.id);
  if (schedule) return { schedule };

  const isNamesake = ({ name }: { name: string }): boolean =>
    [handle, slack?.name].some((each) => each?.toLowerCase() === name.toLowerCase());
  const imported = draft.use('teams', teams.find(isNamesake)?.id);
  if (imported) {
    draft.note(chain, `the Slack user group @${handle} is taken to be the team ${imported}`);
    return { team: imported };
  }
  const here = draft.existing<{ name: string; members?: string[] }>('teams').find(isNamesake);
  const subject = { kind: 'teams', id, name: here?.name ?? handle };
  if (!draft.entries.some((entry) => entry.kind === 'teams' && entry.id === id)) draft.add(subject, {});
  if (!here?.members?.length) {
    const fix = `tocsin members add "${subject.name}" USER`;
    draft.note(subject, `stands for a Slack user group, and PAGES NOBODY until you add its members: ${fix}`);
  }
  return { team: subject.name };
}
