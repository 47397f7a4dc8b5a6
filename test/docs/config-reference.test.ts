import { expect, test } from 'vitest';
import { configReference } from './config-reference.ts';

test('docs/config-reference.md is current; `npm run reference` writes it', async () => {
  await expect(configReference()).toMatchFileSnapshot('../../docs/config-reference.md');
});
