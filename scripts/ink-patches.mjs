/** An esbuild plugin that fits Ink to a console left open for weeks. */
export const inkPatches = {
  name: 'ink-patches',
  setup(build) {
    build.onResolve({ filter: /^react-devtools-core$/ }, ({ path }) => ({ path, namespace: 'empty' }));
    build.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: 'export default {}' }));
  },
};
