import { Misfit, readDate } from '@athanor/core/internal';

// Text as JSON and HTML's date and time inputs send it. Those leave out seconds of zero, and never send a zone.

const INSTANT = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?(Z|[+-](?:[01]\d|2[0-3]):?[0-5]\d)?$/;

const SPELLING = "as in '2024-03-01T09:30:00Z' or '2024-03-01T10:30+01:00'";

/** The Date of a text, or a `Misfit` that says what it lacks. With `isZoneless` text that has no zone is UTC. */
export function readInstant(text: string, isZoneless: boolean): Date | Misfit {
  const [all, clock, zone] = INSTANT.exec(text) ?? [];
  const date = all === undefined ? undefined : readDate(text);
  if (!date || Number.isNaN(date.getTime())) return new Misfit(`expected a date, a time and a zone, ${SPELLING}`);
  if (clock === undefined) return new Misfit(`it has no time of day; add one and a zone, ${SPELLING}`);
  return zone === undefined && !isZoneless ? new Misfit(`it has no time zone; add Z or an offset, ${SPELLING}`) : date;
}

/** A time of day with its seconds. */
export const readClock = (text: string): string => (/^\d\d:\d\d$/.test(text) ? `${text}:00` : text);
