import { z } from 'zod';
import { plainLine, shorten } from '../../../contract/text.ts';
import { lineTo } from '../../delivery/channels.ts';
import { Outbox } from '../../delivery/outbox.ts';
import { tellPerson } from '../../escalation/notices.ts';
import { text } from '../fields.ts';
import { defineNode, emit } from '../kinds.ts';
import { peopleIn, type Whom, whom } from './people.ts';

const ADMINS: Whom[] = [{ type: 'role', role: 'admin' }];

export const email = defineNode({
  name: 'sendEmail',
  aliases: ['email'],
  about: 'Mails people through the email destination. Anyone it cannot mail is told on their other channels',
  fields: z.object({ recipients: z.array(whom).max(100).describe('Empty for the admins'), subject: text, body: text }),
  channels: ['default'],
  example: { type: 'sendEmail.sent', data: { subject: 'Endpoint is down', to: ['ada@example.com'], told: ['ben'] } },
  async act({ change, settings: { recipients, subject, body } }) {
    const people = new Set(
      (recipients.length > 0 ? recipients : ADMINS).flatMap((each) => peopleIn(change.config, each)),
    );
    if (people.size === 0) throw new Error('its recipients are nobody');
    const notice = { title: shorten(plainLine(subject), 500), text: shorten(body, 100_000) };
    const [to, told] = [[] as string[], [] as string[]];
    for (const user of people) {
      const line = lineTo(change, user, 'email');
      if (typeof line === 'string') {
        tellPerson(change, user.name, notice);
        told.push(user.name);
        continue;
      }
      const { destination, channel, address } = line;
      change.unit(Outbox).notice(destination, notice, { name: user.name, channel, address, important: false });
      to.push(address);
    }
    const note = told.length > 0 ? `could not mail ${told.join(', ')}` : undefined;
    return emit('default', 'sendEmail.sent', { subject: notice.title, to, told }, note);
  },
});
