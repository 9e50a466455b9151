import type { Case } from './case.js';
import { costCases } from './costs.js';
import { growthCases } from './growth.js';
import { loopCases } from './loops.js';
import { scalingCases } from './scaling.js';
import { screenCases } from './screens.js';
import { speedCases } from './speed.js';

export const cases: readonly Case[] = [
  ...speedCases,
  ...screenCases,
  ...costCases,
  ...scalingCases,
  ...loopCases,
  ...growthCases,
];
