import { z } from 'zod';
import { header } from '../../../contract/http.ts';
import { among, anyOf } from '../fields.ts';
import { defineTrigger, dig } from '../kinds.ts';
import { type Service, signs } from './service.ts';

export const sentry: Service = {
  type: 'sentry',
  url: 'https://sentry.io',
  headers: (token) => ({ authorization: `Bearer ${token}` }),
  check: (api) => api('/api/0/projects/'),
  webhooks: {
    isSigned: (request, secret) => signs(header(request, 'sentry-hook-signature'), secret, request),
    read(body, request) {
      const resource = header(request, 'sentry-hook-resource');
      const title = String(dig(body, 'data.issue.title') ?? '');
      return { id: header(request, 'request-id'), type: `sentry.${resource}`, title, data: { resource, ...body } };
    },
  },
};

export const onIssue = defineTrigger({
  name: 'sentry.onIssue',
  about: 'A change to a Sentry issue',
  service: 'sentry',
  hears: 'sentry',
  fields: z.object({
    project: z.string().optional().describe('Its slug or id'),
    actions: anyOf(z.enum(['created', 'assigned', 'resolved', 'archived', 'unresolved'])),
  }),
  example: {
    type: 'sentry.issue',
    data: {
      resource: 'issue',
      action: 'created',
      actor: { type: 'application' },
      data: { issue: { id: '1170820242', title: 'TypeError in checkout', project: { slug: 'shop' } } },
    },
  },
  accepts: ({ project, actions }, { type, data }) =>
    type === 'sentry.issue' &&
    // Sentry's older word for archived.
    among(actions, data.action === 'ignored' ? 'archived' : data.action) &&
    among(project ? [project] : [], dig(data, 'data.issue.project.slug'), dig(data, 'data.issue.project.id')),
});
