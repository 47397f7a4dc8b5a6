import { defineKeys } from './keys.ts';

/** About how long it takes to see that what a key would act on has changed. */
export const REACTION_MS = 500;

export const movementKeys = defineKeys('move', 'Moving', {
  down: { keys: ['j', 'down'], label: 'down', help: 'Down' },
  up: { keys: ['k', 'up'], label: 'up', help: 'Up' },
  pageDown: { keys: ['ctrl+f', 'pagedown'], label: 'page down', help: 'A page down' },
  pageUp: { keys: ['ctrl+b', 'pageup'], label: 'page up', help: 'A page up' },
  halfDown: { keys: ['ctrl+d'], label: 'half down', help: 'Half a page down' },
  halfUp: { keys: ['ctrl+u'], label: 'half up', help: 'Half a page up' },
  first: { keys: ['g', 'home'], label: 'top', help: 'To the top' },
  last: { keys: ['G', 'end'], label: 'bottom', help: 'To the bottom' },
});

export const shellKeys = defineKeys('console', 'Everywhere', {
  palette: { keys: [':', 'ctrl+p'], label: 'command', help: 'Find any view or action by name', footer: 90 },
  help: { keys: ['?'], label: 'help', help: 'List the keys that work here', footer: 91 },
  back: { keys: ['esc'], label: 'back', help: 'Go back one level', footer: 89 },
  nextView: { keys: [']'], label: 'next view', help: 'Next view' },
  previousView: { keys: ['['], label: 'previous view', help: 'Previous view' },
  theme: { keys: ['T'], label: 'theme', help: 'Choose a theme' },
  detail: { keys: ['ctrl+w'], label: 'detail', help: 'Show or hide the detail pane' },
  mouse: { keys: [], label: 'mouse', help: 'Turn the mouse on or off' },
  bell: { keys: [], label: 'bell', help: 'Turn the bell on or off' },
  ascii: { keys: [], label: 'ascii', help: 'Turn ASCII-only drawing on or off' },
  revive: { keys: ['ctrl+r'], label: 'start daemon', help: 'Start the local daemon when it is down', footer: 0 },
  redraw: { keys: ['ctrl+l'], label: 'redraw', help: 'Draw the screen again' },
  suspend: { keys: ['ctrl+z'], label: 'suspend', help: 'Suspend; fg brings it back' },
  quit: { keys: ['q'], label: 'quit', help: 'Close this screen, or quit; the daemon keeps paging' },
});

export const pageKeys = defineKeys('page', 'While you are paged', {
  acknowledge: { keys: ['A'], label: 'ack page', help: 'Acknowledge the page in the banner', needs: 'receiver' },
  show: { keys: ['!'], label: 'show page', help: 'Go to the page in the banner' },
});
