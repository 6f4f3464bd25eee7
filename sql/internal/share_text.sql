-- Such as "35 % frozen", or NULL for a share below one per cent.
create macro internal.share_text(part, whole, what) as
    if(part >= 0.01 * whole, format('{:.0f} % {}', 100 * part / whole, what), null);
