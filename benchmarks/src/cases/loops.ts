import { LOOPS, namesOf } from '../contenders/contender.js';
import { STANDARD } from '../data.js';
import type { Case } from './case.js';
import { TENFOLD } from './scaling.js';

/**
 * Ordinary loops over 1,000 entities and over 10,000, in one session. A step whose cost follows what is loaded makes the
 * ratio about 100. That cost is the session's own, so one database shows it.
 */
export const loopCases: Case[] = namesOf(LOOPS).map((name) => ({
  name: `loop-${name}`,
  title: LOOPS[name],
  group: 'loops',
  contenders: ['athanor'],
  databases: ['sqlite'],
  datasets: [STANDARD, TENFOLD],
  warmups: 1,
  rounds: 3,
  fewestRounds: 1,
  limit: () => 20,
  run: ({ contender, dataset, time }) => contender.loop(name, dataset.authors / 10, time),
}));
