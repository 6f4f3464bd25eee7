-- Whether a stitched cycle belongs to the cycle table under a residue treatment.
create macro internal.is_counted(kind, chosen) as
    kind = 'closed' or kind = chosen or (kind = 'tie' and chosen <> 'half');
