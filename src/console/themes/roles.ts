/** Colours that tell people or series apart, and mean nothing else. */
export const SERIES = ['series1', 'series2', 'series3', 'series4', 'series5', 'series6'] as const;

const TONES = ['text', 'muted', 'faint', 'accent', 'critical', 'warning', 'info', 'ok', ...SERIES] as const;
const GROUNDS = ['background', 'selection', 'raised'] as const;

/** What a colour is for. Views name roles, and only the screen knows the theme. */
export const COLOUR_ROLES = [...TONES, ...GROUNDS] as const;

export type Tone = (typeof TONES)[number];
export type Ground = (typeof GROUNDS)[number];
export type ColourRole = Tone | Ground;

export function colourIndex(role: ColourRole): number {
  return COLOUR_ROLES.indexOf(role);
}
