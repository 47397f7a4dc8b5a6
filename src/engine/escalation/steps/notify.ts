import { z } from 'zod';
import { consolePaged } from '../../../contract/deliveries.ts';
import { pagedUser } from '../../../contract/fields.ts';
import { GroupSet } from '../../alerts/group-set.ts';
import { defineStep } from '../step.ts';

export const notify = defineStep({
  key: 'notify',
  settings: z.strictObject({ users: z.array(pagedUser).min(1).max(100) }),
  run({ users }, { change, group }) {
    const able = users.filter((name) => !change.config.get('users', name)?.disabled);
    for (const user of able) change.emit(consolePaged, { user }, { group: group.number });
    group.paged = JSON.stringify([...new Set([...JSON.parse(group.paged), ...able])]);
    change.unit(GroupSet).save(group);
    return undefined;
  },
});
