-- The views for reporting tools. docs/postgres.md describes them.

-- In this form each mark is four characters that nothing else looks like.
CREATE FUNCTION escaped(bytes bytea) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT replace(replace(encode(bytes, 'escape'), E'\\\\', E'\\134'), E'\\000', '')
$$;

CREATE FUNCTION unescaped(piece text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    bytes bytea;
BEGIN
    IF strpos(piece, E'\\') = 0 THEN
        RETURN piece;
    END IF;
    piece := replace(replace(replace(piece, E'\\376', '^'), E'\\375', ']'), E'\\374', E'\\134');
    bytes := decode(piece, 'escape');
    BEGIN
        RETURN convert_from(bytes, 'UTF8');
    EXCEPTION WHEN character_not_in_repertoire OR untranslatable_character THEN
        RETURN convert_from(bytes, 'LATIN1');
    END;
END $$;

CREATE FUNCTION pieces(whole text, mark text) RETURNS text[] LANGUAGE sql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
    SELECT ARRAY(SELECT unescaped(piece) FROM unnest(string_to_array(whole, mark)) WITH ORDINALITY AS p (piece, n) ORDER BY n)
$$;

CREATE FUNCTION multivalues(item bytea, attribute integer) RETURNS text[]
LANGUAGE sql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
    SELECT pieces(split_part(escaped(item), E'\\376', attribute), E'\\375')
$$;

-- OFFSET 0 keeps a reader's conditions from being tried on records that are not JSON.
CREATE VIEW catalogs AS
SELECT account, file, entry ->> 'kind' AS kind, entry
FROM (SELECT unescaped(escaped(key)) AS account, convert_from(value, 'UTF8')::json AS settings
      FROM records WHERE file = 1 OFFSET 0) AS accounts,
LATERAL (SELECT unescaped(escaped(key)) AS file, convert_from(value, 'UTF8')::json AS entry
         FROM records WHERE file = (settings ->> 'catalog')::bigint OFFSET 0) AS entries;

CREATE VIEW items AS
SELECT account, parts.file, section, unescaped(escaped(key)) AS id, pieces(escaped(value), E'\\376') AS attributes, value AS item
FROM (SELECT account, CASE file WHEN 'M/DICT' THEN 'MD' ELSE file END AS file, section, place
      FROM catalogs,
      LATERAL (SELECT key, (value ->> 'file')::bigint FROM json_each(entry -> 'sections')
               UNION ALL SELECT NULL, (entry ->> 'file')::bigint) AS part (section, place)
      WHERE kind = 'items') AS parts,
LATERAL (SELECT key, value FROM records WHERE file = place OFFSET 0) AS contents;

CREATE VIEW lines AS
SELECT account, file, kind,
    CASE length(key) WHEN 4 THEN ('x' || encode(key, 'hex'))::bit(32)::bigint END AS number,
    CASE WHEN kind <> 'values' THEN unescaped(escaped(value)) END AS line, key, value
FROM catalogs, LATERAL (SELECT key, value FROM records WHERE file = (entry ->> 'file')::bigint OFFSET 0) AS contents
WHERE kind <> 'items';
