-- Whether bins of one width join up to bins of another.
create macro internal.nests(fine, width) as
    fine = 0 or abs(width / fine - round(width / fine)) < 1e-12 * width / fine;
