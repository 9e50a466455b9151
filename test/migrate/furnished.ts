// Databases with every kind of object, as scripts that people write.

export const FURNISHED = {
  sqlite: `
    CREATE TABLE items (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT COLLATE NOCASE UNIQUE ON CONFLICT REPLACE, "end" INT);
    CREATE TABLE parts (item_id INT NOT NULL REFERENCES items DEFERRABLE INITIALLY DEFERRED, n INT, PRIMARY KEY (item_id, n)) WITHOUT ROWID;
    CREATE INDEX by_name ON items (lower(name)) WHERE "end" IS NULL;
    CREATE VIRTUAL TABLE search USING fts5(name);
    CREATE VIEW names AS SELECT id, name FROM items;
    CREATE TRIGGER renamed INSTEAD OF UPDATE ON names BEGIN
      UPDATE items SET name = CASE WHEN new.name = ';' THEN NULL ELSE new.name END WHERE id = old.id; -- a comment; with semicolons
      INSERT INTO search VALUES (new.name);
    END;`,

  postgres: `
    CREATE EXTENSION btree_gist;
    CREATE EXTENSION pg_trgm;
    CREATE SCHEMA audit;
    COMMENT ON SCHEMA audit IS 'who did what';
    CREATE COLLATION plain (locale = 'C');
    CREATE TEXT SEARCH CONFIGURATION words (COPY = english);
    CREATE TYPE mood AS ENUM ('up', 'it''s');
    CREATE TYPE pair AS (a integer, b mood);
    CREATE TYPE span AS RANGE (subtype = float8);
    CREATE FUNCTION is_even(n integer) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN n % 2 = 0;
    CREATE FUNCTION is_even(n text, fallback boolean DEFAULT false) RETURNS boolean LANGUAGE sql AS 'SELECT fallback';
    CREATE DOMAIN even AS integer DEFAULT 2 NOT NULL CONSTRAINT halves CHECK (is_even(VALUE)) CHECK (VALUE > 0);
    CREATE SEQUENCE audit.tickets AS integer START 1000 INCREMENT 10 CACHE 5 CYCLE;
    CREATE TABLE rooms (
      id bigint GENERATED ALWAYS AS IDENTITY (START WITH 5) CONSTRAINT rooms_key PRIMARY KEY WITH (fillfactor = 80),
      name varchar(20) COLLATE plain NOT NULL CHECK (name IN ('a', 'b')), seats even, place serial, both_ pair, reach span,
      ticket integer DEFAULT nextval('audit.tickets'), words tsvector GENERATED ALWAYS AS (to_tsvector('words', name)) STORED,
      UNIQUE (place) DEFERRABLE INITIALLY DEFERRED, UNIQUE NULLS NOT DISTINCT (name, ticket)) WITH (fillfactor = 70);
    ALTER TABLE rooms ALTER name SET STATISTICS 500, ALTER name SET STORAGE MAIN, REPLICA IDENTITY FULL;
    CREATE INDEX by_name ON rooms USING gin (name gin_trgm_ops) WITH (fastupdate = off);
    CREATE INDEX covering ON rooms (ticket DESC NULLS LAST, lower(name) COLLATE "C" text_pattern_ops) INCLUDE (seats);
    COMMENT ON INDEX covering IS 'for lists';
    CREATE STATISTICS together ON name, seats FROM rooms;
    CREATE TABLE bookings (
      id serial PRIMARY KEY, room_id bigint NOT NULL REFERENCES rooms DEFERRABLE, during tstzrange, owner name,
      EXCLUDE USING gist (room_id WITH =, during WITH &&) WHERE (owner IS NOT NULL) DEFERRABLE);
    ALTER TABLE bookings ADD CHECK (id > 0) NOT VALID, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY own ON bookings FOR UPDATE USING (owner = current_user) WITH CHECK (EXISTS (SELECT FROM rooms WHERE id = room_id));
    CREATE POLICY early ON bookings AS RESTRICTIVE USING (id < 100);
    GRANT SELECT, UPDATE (owner) ON bookings TO PUBLIC;
    GRANT USAGE ON SEQUENCE rooms_id_seq TO PUBLIC;
    CREATE TABLE audit.events (id integer NOT NULL, at date NOT NULL, room_id bigint REFERENCES rooms, PRIMARY KEY (id, at)) PARTITION BY RANGE (at);
    CREATE INDEX ON audit.events (room_id);
    CREATE TABLE audit.old PARTITION OF audit.events FOR VALUES FROM (MINVALUE) TO ('2025-01-01') PARTITION BY HASH (id);
    CREATE TABLE audit.old_0 PARTITION OF audit.old FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    CREATE TABLE audit.rest PARTITION OF audit.events DEFAULT;
    ALTER INDEX audit.rest_room_id_idx RENAME TO rest_by_room;
    CREATE INDEX ON audit.rest (at);
    CREATE TABLE logs (line text NOT NULL CHECK (line <> ''));
    CREATE UNLOGGED TABLE old_logs (at date) INHERITS (logs);
    CREATE FUNCTION audit.note() RETURNS trigger LANGUAGE plpgsql SET search_path = public AS $$ BEGIN INSERT INTO logs VALUES (';'); RETURN NEW; END $$;
    REVOKE EXECUTE ON FUNCTION audit.note() FROM PUBLIC;
    CREATE TRIGGER noted AFTER UPDATE OF name ON rooms FOR EACH ROW WHEN (old.name <> new.name) EXECUTE FUNCTION audit.note();
    CREATE TRIGGER noted AFTER INSERT ON audit.events FOR EACH ROW EXECUTE FUNCTION audit.note();
    CREATE TRIGGER asleep AFTER DELETE ON rooms EXECUTE FUNCTION audit.note();
    ALTER TABLE rooms DISABLE TRIGGER asleep;
    CREATE RULE kept AS ON DELETE TO logs DO INSTEAD NOTHING;
    CREATE FUNCTION big_rooms() RETURNS SETOF rooms LANGUAGE sql BEGIN ATOMIC SELECT * FROM rooms WHERE seats > 10; END;
    CREATE PROCEDURE clear(INOUT n integer) LANGUAGE sql AS 'DELETE FROM bookings RETURNING id';
    CREATE AGGREGATE total(integer) (SFUNC = int4pl, STYPE = integer, INITCOND = '0');
    CREATE OPERATOR === (FUNCTION = is_even, LEFTARG = text, RIGHTARG = boolean);
    CREATE CAST (text AS mood) WITH INOUT AS ASSIGNMENT;
    CREATE VIEW signs AS SELECT name::text === true AS sign FROM rooms;
    CREATE VIEW big WITH (security_invoker = true) AS SELECT id, name FROM rooms WHERE is_even(seats) WITH LOCAL CHECK OPTION;
    COMMENT ON COLUMN big.name IS 'shown';
    CREATE MATERIALIZED VIEW sums AS SELECT total(seats) AS seats FROM big_rooms();
    CREATE UNIQUE INDEX ON sums (seats);`,

  mysql: `
    CREATE TABLE items (
      id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, name VARCHAR(100) CHARACTER SET latin1 COLLATE latin1_bin, token BINARY(16),
      seen TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, best_id INT UNSIGNED,
      UNIQUE (name(10)), KEY (token) COMMENT 'for look-ups') AUTO_INCREMENT 1000 COMMENT 'things';
    CREATE TABLE parts (id INT UNSIGNED PRIMARY KEY, item_id INT UNSIGNED, FOREIGN KEY (item_id) REFERENCES items (id));
    ALTER TABLE items ADD FOREIGN KEY (best_id) REFERENCES parts (id) ON DELETE SET NULL;
    CREATE TABLE events (id INT NOT NULL, at DATE NOT NULL)
      PARTITION BY RANGE (year(at)) (PARTITION old VALUES LESS THAN (2025), PARTITION rest VALUES LESS THAN MAXVALUE);
    CREATE FUNCTION twice(n INT) RETURNS INT DETERMINISTIC RETURN IF(n > 0, n * 2, 0);
    CREATE SQL SECURITY INVOKER VIEW doubled AS SELECT id, twice(id) AS n FROM items WHERE id > 0 WITH CHECK OPTION;
    CREATE PROCEDURE fill(IN n INT) COMMENT 'a; b' counting: BEGIN
      DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
      WHILE n > 0 DO
        IF n = 3 THEN SET n = CASE WHEN n > 1 THEN IF(n > 2, 2, 1) ELSE 0 END; ELSE INSERT INTO events VALUES (n, '2020-01-01'); END IF;
        CASE n WHEN 1 THEN LEAVE counting; ELSE SET n = n - 1; END CASE;
      END WHILE;
      REPEAT SET n = n + 1; UNTIL n > 3 END REPEAT;
    END counting;
DELIMITER //
    CREATE TRIGGER second BEFORE INSERT ON items FOR EACH ROW BEGIN SET new.name = trim(new.name); END//
    CREATE TRIGGER first BEFORE INSERT ON items FOR EACH ROW SET new.name = lower(new.name)//
DELIMITER ;
    CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2030-01-01 00:00:00' DISABLE DO DELETE FROM events;`,
};
