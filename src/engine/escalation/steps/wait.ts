import { millis } from '../../../contract/duration.ts';
import { positiveDuration } from '../../../contract/fields.ts';
import { defineStep } from '../step.ts';

export const wait = defineStep({
  key: 'wait',
  settings: positiveDuration,
  run: (length, { change }) => ({ waitUntil: change.now + millis(length) }),
});
