import { existsSync } from 'node:fs';
import { describeApplied } from '../text/config-diff.ts';
import type { FileKind } from './kind.ts';

const TEMPLATE = `callable:
  restart_service:
    name: Restart a service
    parameter_definitions:
      - { name: service, type: string, required: true }
    http:
      url: http://127.0.0.1:8080/services/{{ parameters.service }}/restart
      method: POST
`;

/** `${VAR}` is not expanded: the connector leaves it alone, and a file means here what it meant there. */
export const actionsKind: FileKind = {
  name: 'actions',
  recognises: (fields) => ['on', 'callable', 'actions'].some((key) => key in fields),

  async check(file) {
    const { readActionsFile } = await import('../../engine/actions/read-file.ts');
    const { pathOf } = await import('../../engine/actions/definitions.ts');
    const { definitions, warnings } = readActionsFile(file.fields());
    const absent = definitions.filter(({ script, git }) => script && !git && !existsSync(script));
    const message = "does not exist here; `apply` refuses it unless it does on the daemon's host";
    return [
      ...warnings,
      ...absent.map(({ outline, script }) => ({ path: pathOf(outline, 'script'), message: `${script} ${message}` })),
    ];
  },

  schema: async () => (await import('../../contract/actions/file.ts')).actionsFile,
  template: async () => TEMPLATE,

  async apply(file, { flags, client, show }) {
    const input = { file: file.fields(), dry_run: flags.dryRun, prune: flags.prune };
    const applied = await (await client()).call('actions.apply', input);
    const changes = applied.changes.map(({ action, slug }) => ({ action, kind: 'actions', name: slug }));
    show(applied, () => describeApplied({ changes, dry_run: applied.dry_run }));
    return applied.warnings;
  },
};
