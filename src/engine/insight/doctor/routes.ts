import type { Route } from '../../../contract/integrations.ts';
import { compileMatchers, type Matcher, parseMatchers } from '../../../contract/matchers.ts';
import type { Labels } from '../../../contract/words.ts';
import { OWN_INTEGRATION } from '../../alerts/findings.ts';
import type { Config } from '../../config/config.ts';
import { conditionOf } from '../why/routes.ts';
import type { Check, Fault } from './check.ts';

interface Test extends Matcher {
  holds(labels: Labels): boolean;
  /** Every value that it lets through, when those can be listed. */
  values: string[] | undefined;
}

function testsOf({ match }: Route): Test[] | undefined {
  if (match === undefined) return undefined;
  return parseMatchers(match).map((matcher) => {
    const { operator, value } = matcher;
    const listed = operator === '=~' && /^[\w|:/ -]*$/.test(value) ? value.split('|') : undefined;
    return { ...matcher, holds: compileMatchers([matcher]), values: operator === '=' ? [value] : listed };
  });
}

/** Whether labels that pass `later` must pass `earlier`. It says no when it cannot tell. */
function follows(earlier: Test, later: readonly Test[]): boolean {
  if (earlier.operator === '=~' && earlier.value === '.*') return true;
  return later.some(
    ({ name, operator, value, values }) =>
      name === earlier.name &&
      ((operator === earlier.operator && value === earlier.value) ||
        values?.every((each) => earlier.holds({ [name]: each }))),
  );
}

function sameCode(earlier: Route, later: Route): boolean {
  if (earlier.regex === '.*' || earlier.regex === '') return true;
  return (['jinja', 'regex', 'cel'] as const).some((key) => earlier[key] !== undefined && earlier[key] === later[key]);
}

export const shadowedRoutes: Check = {
  name: 'routes',
  configOnly: true,
  find: ({ config }) =>
    config.list('integrations').flatMap(({ name, routes = [] }) => {
      const tests = routes.map(testsOf);
      return routes.flatMap((route, index): Fault[] => {
        const position = routes.findIndex(
          (earlier, at) =>
            at < index && (tests[at]?.every((test) => follows(test, tests[index] ?? [])) ?? sameCode(earlier, route)),
        );
        const first = routes[position];
        if (!first) return [];
        const never = `Route ${index + 1} of ${name} (${conditionOf(route)}) is never used`;
        return [
          {
            kind: 'integrations',
            subject: name,
            level: first.chain === route.chain ? 'warning' : 'serious',
            message: `${never}: route ${position + 1} (${conditionOf(first)}) takes all its alerts first.`,
            fix: `Move it above route ${position + 1}, or remove it.`,
          },
        ];
      });
    }),
};

/** The integration for tocsin's alerts about itself exists even when the config does not name it. */
function unheard(config: Config): Fault[] {
  if (config.get('integrations', OWN_INTEGRATION) || config.settings.last_resort) return [];
  // Everyone reads this, so it names no team's chain.
  const chain = config.list('chains').find(({ team }) => !team)?.name ?? 'CHAIN';
  return [
    {
      level: 'warning',
      subject: OWN_INTEGRATION,
      message: "tocsin's alerts about itself, such as a failing destination, page nobody.",
      fix: `Add \`{ name: tocsin, type: tocsin, chain: ${chain} }\` to \`integrations\`, or set \`settings.last_resort\`.`,
    },
  ];
}

export const chainless: Check = {
  name: 'unrouted',
  find: ({ config }) => [
    ...unheard(config),
    ...config.list('integrations').flatMap(({ name, type, chain, routes = [] }): Fault[] => {
      if (chain || (type === 'tocsin' && config.settings.last_resort)) return [];
      const routed = routes.some((route) => route.chain);
      return [
        {
          level: routed ? 'warning' : 'serious',
          subject: name,
          message: `Integration ${name} has no chain, so ${routed ? 'alerts that no route takes' : 'its alerts'} page nobody.`,
          fix: `Set \`chain\` on ${name}.`,
        },
      ];
    }),
  ],
};
