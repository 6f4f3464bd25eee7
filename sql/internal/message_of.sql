-- The messages of a list of warnings as one text, or NULL.
create macro internal.message_of(found) as nullif(array_to_string([each.message for each in found], ' '), '');
