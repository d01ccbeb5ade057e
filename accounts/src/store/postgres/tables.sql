-- The tables of format 1. docs/postgres.md describes them.

CREATE TABLE state (format integer NOT NULL, notices bigint NOT NULL, last_id bigint NOT NULL);
INSERT INTO state VALUES (1, 0, 255);

CREATE TABLE files (id bigint PRIMARY KEY, owner bigint, bytes bigint NOT NULL) WITH (fillfactor = 50);
CREATE TABLE records (file bigint, key bytea, value bytea NOT NULL, PRIMARY KEY (file, key)) WITH (fillfactor = 90);
CREATE TABLE removed (id bigint PRIMARY KEY);

-- A host's round locks its row in `hosts`, so its heartbeat has a table of its own.
CREATE TABLE hosts (id bigint PRIMARY KEY, round bigint NOT NULL, expelled timestamptz);
CREATE TABLE beats (host bigint PRIMARY KEY, beat bigint NOT NULL);

-- The hosts that want a lock. The one with the lowest turn has it.
CREATE TABLE locks (
    file bigint, key bytea, host bigint, turn bigint NOT NULL, holder bigint NOT NULL, PRIMARY KEY (file, key, host)
) WITH (vacuum_truncate = false);

-- Questions between hosts, and answers, which have no topic.
CREATE UNLOGGED TABLE letters (host bigint NOT NULL, sender bigint NOT NULL, number bigint NOT NULL, topic text, body bytea);

CREATE FUNCTION is_connected(host bigint) RETURNS boolean LANGUAGE sql AS $$
    SELECT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = 'timeshare ' || host)
$$;

-- Frees a host's locks. Its row in `hosts` goes first, so that none of its rounds can commit afterwards.
CREATE FUNCTION dismiss(leaver bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE hosts SET expelled = now() WHERE id = leaver;
    DELETE FROM beats WHERE host = leaver;
    DELETE FROM locks WHERE host = leaver;
    DELETE FROM letters WHERE host = leaver;
    PERFORM pg_notify('timeshare ' || current_schema, json_build_object('Gone', leaver)::text);
END $$;

-- The same for a host whose heart has not beaten since. It may be frozen in the middle of a round.
CREATE FUNCTION expel(silent bigint, last_beat bigint) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM beats WHERE host = silent AND beat = last_beat;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    PERFORM pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE application_name = 'timeshare ' || silent AND usename = session_user;
    PERFORM dismiss(silent);
    RETURN true;
END $$;
