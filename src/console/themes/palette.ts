import { terminalTheme } from './catalogue.ts';
import { COLOUR_ROLES, type ColourRole } from './roles.ts';
import { TERMINAL_COLOURS, type Theme } from './theme.ts';

export type Depth = 'none' | '16' | '256' | 'truecolor';

/** How the terminal is told to draw a cell: each field holds SGR parameters. */
export interface Pen {
  foreground: string;
  background: string;
  bold: boolean;
  dim: boolean;
  inverse: boolean;
}

export function depthOf(env: NodeJS.ProcessEnv): Depth {
  const term = env.TERM ?? '';
  if (env.NO_COLOR || /^vt\d+$/.test(term)) return 'none';
  if (/^(truecolor|24bit)$/.test(env.COLORTERM ?? '') || /direct|kitty|ghostty|alacritty|wezterm|foot/.test(term)) {
    return 'truecolor';
  }
  return term.includes('256') ? '256' : '16';
}

const CUBE = [0, 95, 135, 175, 215, 255];

/** The colour of entry 16 to 255 in xterm's table. */
export function xtermColour(index: number): number[] {
  if (index >= 232) return Array<number>(3).fill(8 + (index - 232) * 10);
  return [36, 6, 1].map((step) => CUBE[Math.floor((index - 16) / step) % 6] ?? 0);
}

function nearestXterm(rgb: number[]): number {
  let [best, least] = [16, Number.POSITIVE_INFINITY];
  for (let index = 16; index < 256; index++) {
    const distance = xtermColour(index).reduce((sum, level, part) => sum + (level - (rgb[part] ?? 0)) ** 2, 0);
    if (distance < least) [best, least] = [index, distance];
  }
  return best;
}

function parameters(colour: string, base: 30 | 40, depth: Depth): string {
  if (colour === 'default' || depth === 'none') return String(base + 9);
  const named = TERMINAL_COLOURS.indexOf(colour);
  if (named >= 0) return String(base + (named < 8 ? named : named + 52));
  const rgb = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  const nearest = nearestXterm(rgb);
  // A colour of the table is half as long to send by its number.
  const numbered = depth === '256' || String(xtermColour(nearest)) === String(rgb);
  return numbered ? `${base + 8};5;${nearest}` : `${base + 8};2;${rgb.join(';')}`;
}

// A cell's style is one number: its tone, its ground, and two flags.
export const GROUND_SHIFT = 5;
export const ROLE_MASK = 31;
export const BOLD = 1 << 10;
export const FILL = 1 << 11;

export type Palette = (style: number) => Pen;

/** Turns cell styles into pens. Where colour is lacking, bold, dim and inverse carry the same meaning. */
export function paletteOf(theme: Theme, depth: Depth): Palette {
  const rich = depth === '256' || depth === 'truecolor';
  const colours = rich ? theme.colors : { ...terminalTheme.colors, ...theme.basic };
  const colourless = (role: ColourRole): boolean => depth === 'none' || colours[role] === 'default';
  const pens = new Map<number, Pen>();

  function penOf(style: number): Pen {
    const ground = COLOUR_ROLES[(style >> GROUND_SHIFT) & ROLE_MASK] ?? 'background';
    const fill = Boolean(style & FILL);
    const barred = ground === 'selection' && colourless(ground);
    // An inverse row in several colours would be a patchwork.
    const tone = (barred && !fill ? undefined : COLOUR_ROLES[style & ROLE_MASK]) ?? 'text';
    return {
      foreground: parameters(colours[tone], 30, depth),
      background: parameters(colours[fill ? 'background' : ground], 40, depth),
      bold: Boolean(style & BOLD) || (tone === 'critical' && colourless(tone)),
      // Dim on inverse is grey on grey.
      dim: !fill && (tone === 'muted' || tone === 'faint') && colourless(tone),
      inverse: fill !== barred,
    };
  }

  return (style) => {
    const pen = pens.get(style) ?? penOf(style);
    pens.set(style, pen);
    return pen;
  };
}
