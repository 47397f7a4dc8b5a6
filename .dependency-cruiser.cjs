// What each layer may import besides itself. `cli` starts either side, so it has no entry.
const layers = {
  contract: [],
  store: ['contract'],
  languages: ['contract'],
  engine: ['contract', 'store', 'languages'],
  inbound: ['contract', 'store', 'languages', 'engine'],
  outbound: ['contract', 'store', 'languages', 'engine'],
  daemon: ['contract', 'store', 'languages', 'engine', 'inbound', 'outbound'],
  client: ['contract'],
  console: ['contract', 'client'],
  mcp: ['contract', 'client'],
  importers: ['contract', 'client'],
  demo: ['contract', 'client'],
  sdk: [],
};

module.exports = {
  forbidden: [
    ...Object.entries(layers).map(([layer, allowed]) => ({
      name: `${layer}-imports-one-way`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: '^src/', pathNot: `^src/(${[layer, ...allowed].join('|')})/` },
    })),
    {
      name: 'engine-knows-no-server-or-terminal',
      severity: 'error',
      from: { path: '^src/engine/' },
      to: { path: 'node_modules/(fastify|ink|react|commander)/' },
    },
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'no-missing-module', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default', 'types'] },
  },
};
