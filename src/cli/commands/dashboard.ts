import { spawnSync } from 'node:child_process';
import { Refusal } from '../../contract/errors.ts';
import { defineCommand } from '../command.ts';
import { viewNamed } from '../view-name.ts';

interface DashboardFlags {
  session?: string;
  socket?: string;
  readOnly?: boolean;
  detach?: boolean;
}

const USUAL = ['alerts', 'oncall', 'fleet', 'pulses'];
const MOST_PANES = 6;
/** A running tmux server has an environment of its own, so each of these is set for the session, or emptied. */
const PASSED = ['TOCSIN_URL', 'TOCSIN_TOKEN', 'TOCSIN_USER'];

/** One word of tmux's command language, in which single quotes take everything as it is. */
const quoted = (word: string): string => `'${word.replaceAll("'", `'"'"'`)}'`;

function runTmux(
  socket: string | undefined,
  words: string[],
  input?: string | 'terminal',
): { ok: boolean; said: string } {
  const server = socket ? [socket.includes('/') ? '-S' : '-L', socket] : [];
  const options = input === 'terminal' ? { stdio: 'inherit' as const } : { input };
  const { error, status, stderr, stdout } = spawnSync('tmux', [...server, ...words], { ...options, encoding: 'utf8' });
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') {
    throw new Refusal('failed', 'tmux is not installed. Install it, or run `tocsin --view NAME` in panes of your own.');
  }
  return { ok: status === 0, said: `${stderr ?? ''}${stdout ?? ''}`.trim() };
}

/** The first view is the main pane: at the left of a wide terminal, and on top of a narrow one. */
function layout(session: string, panes: string[][], home: string): string[][] {
  const { columns = 160, rows = 48 } = process.stdout;
  const window = ['-t', `=${session}:`];
  const passed = [`TOCSIN_HOME=${home}`, ...PASSED.map((name) => `${name}=${process.env[name] ?? ''}`)];
  const [first = [], ...others] = panes;
  const wide = columns >= 140;
  return [
    [
      'new-session',
      '-d',
      '-s',
      session,
      '-n',
      'tocsin',
      '-x',
      `${columns}`,
      '-y',
      `${rows}`,
      ...passed.flatMap((pair) => ['-e', pair]),
      ...first,
    ],
    // A console that fails leaves its reason on the screen.
    ['set-option', '-w', ...window, 'remain-on-exit', 'failed'],
    ...others.flatMap((pane) => [
      ['split-window', ...window, ...pane],
      ['select-layout', ...window, 'tiled'],
    ]),
    ['set-option', '-w', ...window, wide ? 'main-pane-width' : 'main-pane-height', '50%'],
    ['select-layout', ...window, wide ? 'main-vertical' : 'main-horizontal'],
    ['select-pane', '-t', `=${session}:.{top-left}`],
  ];
}

const dashboard = defineCommand<DashboardFlags>({
  usage: 'dashboard [views...]',
  summary: `Lay out a tmux session with a view in each pane (${USUAL.join(', ')} unless named)`,
  flags: [
    { flags: '--session <name>', help: "the tmux session's name; tocsin unless given" },
    { flags: '--socket <name>', help: "a tmux server other than the usual one: its socket's name or path" },
    { flags: '--read-only', help: 'watch in the first pane too, as for a wall screen' },
    { flags: '--detach', help: 'make the session, and do not attach to it' },
  ],
  async run({ args, flags: { session = 'tocsin', socket, readOnly, detach }, home, json, show, remark, ...context }) {
    if (!/^[\w-]{1,50}$/.test(session))
      throw new Refusal('invalid', "A session's name is 1 to 50 letters, digits, _ and -.");
    if (args.length > MOST_PANES) throw new Refusal('invalid', `A dashboard has at most ${MOST_PANES} views.`);
    const views = args.length > 0 ? await Promise.all(args.map(viewNamed)) : USUAL;
    const target = ['-t', `=${session}`];
    const created = !runTmux(socket, ['has-session', ...target]).ok;
    if (created) {
      const client = await context.client();
      const { localDaemon, startLocalDaemon } = await import('../daemon/local.ts');
      if ('home' in client.target && !(await localDaemon(home))) await startLocalDaemon(home, ['--any-port']);
      await client.call('session.whoami', {});
      const program = [process.execPath, process.argv[1] ?? 'tocsin'];
      const panes = views.map((view, at) => [
        ...program,
        '--view',
        view,
        ...(readOnly || at > 0 ? ['--read-only'] : []),
      ]);
      // Sent on stdin, since any user of the machine can read a command line, and it may hold a token.
      const script = layout(session, panes, home).map((words) => `${words.map(quoted).join(' ')}\n`);
      const { ok, said } = runTmux(socket, ['start-server', ';', 'source-file', '-'], script.join(''));
      if (!ok) throw new Refusal('failed', `tmux could not lay out the session (${said}); it needs tmux 3.2 or later.`);
    } else if (args.length > 0 || readOnly)
      remark(`Session ${session} exists and is left as it is; name another with --session.`);

    if (detach || json || !process.stdout.isTTY || !process.stdin.isTTY) {
      const attach = `tmux ${socket ? `${socket.includes('/') ? '-S' : '-L'} ${socket} ` : ''}attach -t ${session}`;
      return show({ session, created }, () => `The dashboard is in tmux session ${session}; see it with: ${attach}`);
    }
    const inside = process.env.TMUX && !socket;
    return runTmux(socket, [inside ? 'switch-client' : 'attach-session', ...target], 'terminal').ok ? 0 : 1;
  },
});

export const commands = [dashboard];
