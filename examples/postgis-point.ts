// A PostGIS point as a column type, written with nothing but Athanor's public API.
import { sql, t } from '@athanor/orm';

export interface Point {
  lng: number;
  lat: number;
}

const isPoint = ({ lng, lat }: Point): boolean => Math.abs(lng) <= 180 && Math.abs(lat) <= 90;

export const point = t.custom({
  sql: 'geometry(Point,4326)',
  extension: 'postgis',
  check: (value) => (isPoint(value as Point) ? undefined : 'expected { lng, lat } in degrees'),
  toDatabase: ({ lng, lat }: Point) => JSON.stringify({ type: 'Point', coordinates: [lng, lat] }),
  fromDatabase(json: string): Point {
    const [lng, lat] = JSON.parse(json).coordinates;
    return { lng, lat };
  },
  read: (column) => sql`ST_AsGeoJSON(${column}, 20)`,
  write: (value) => sql`ST_GeomFromGeoJSON(CAST(${value} AS text))`,
  equals: (a, b) => a.lng === b.lng && a.lat === b.lat,
  methods(column) {
    const both = ({ lng, lat }: Point) => sql`${column}::geography, ST_Point(${lng}, ${lat}, 4326)::geography`;
    return {
      near: (to: Point, metres: number) => sql<boolean>`ST_DWithin(${both(to)}, ${metres})`,
      metresTo: (to: Point) => sql`ST_Distance(${both(to)})`.typed(t.float()),
    };
  },
});
