-- The warnings that hold, from pairs of a status, which is NULL if it does not hold, and a message.
create macro internal.warnings_among(pairs) as
    [{'status': pair[1], 'message': pair[2]} for pair in pairs if pair[1] is not null];
