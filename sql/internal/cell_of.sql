-- A short key for a bin of the conditions. DuckDB's own hash of a list of small numbers is too weak.
create macro internal.cell_of(bin_numbers, state_labels) as
    hash([bin_numbers::text, to_json(state_labels)::text]::text);
