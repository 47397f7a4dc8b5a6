import { Refusal } from '../contract/errors.ts';
import { credential, type Endpoint } from '../contract/http.ts';
import { integrationWithKey } from '../engine/alerts/integrations.ts';
import type { Caller, Engine } from '../engine/kernel.ts';
import { createProject, listIncidents, setProjectSlack } from '../engine/pulses/projects.ts';
import { sightOf } from '../engine/teams/sight.ts';
import { heronRefusal } from './heron.ts';
import { fieldsOf, textOf } from './payload.ts';

type HeronEndpoint = Endpoint<{ engine: Engine; caller(): Promise<Caller> }>;

function incidents(path: string, active: boolean): HeronEndpoint {
  return {
    methods: ['GET'],
    path,
    access: 'own',
    refuse: heronRefusal,
    async handle(request, { engine, caller }) {
      const view = await engine.view();
      const inQuery = textOf(request.query.api_key);
      const integration = integrationWithKey(view.config, inQuery ?? credential(request) ?? '');
      if (integration?.type !== 'heron') {
        if (inQuery || integration) throw new Refusal('forbidden', 'No integration of type heron has this key.');
      }
      const hidden = integration ? [] : sightOf(view.config, await caller()).hiddenIntegrations;
      const found = await listIncidents(view, integration?.name, active, hidden);
      // Heron's manual has the key in the query and a bare list; its server has a token and an object.
      return { json: inQuery ? found : { incidents: found } };
    },
  };
}

/** Heron's routes besides `/v1/events`. */
export const heronEndpoints: HeronEndpoint[] = [
  incidents('/v1/incidents', false),
  incidents('/v1/incidents/active', true),
  {
    methods: ['POST'],
    path: '/v1/projects',
    access: 'admin',
    refuse: heronRefusal,
    async handle(request, { engine, caller }) {
      const name = textOf(request.query.name) ?? textOf(fieldsOf(await request.body()).name);
      if (!name) throw new Refusal('invalid', 'Name the project: /v1/projects?name=shop.');
      return { json: await engine.change((await caller()).name, (change) => createProject(change, name)) };
    },
  },
  {
    methods: ['PATCH'],
    path: '/v1/projects/:project/slack',
    access: 'admin',
    refuse: heronRefusal,
    async handle(request, { engine, caller }) {
      const url = textOf(fieldsOf(await request.body()).slack_webhook_url);
      if (!url) throw new Refusal('invalid', 'Send {"slack_webhook_url": "https://hooks.slack.com/services/…"}.');
      const { project = '' } = request.params;
      await engine.change((await caller()).name, (change) => setProjectSlack(change, project, url));
      return { json: { status: 'updated' } };
    },
  },
];
