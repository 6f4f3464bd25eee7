-- The day that lies so many years after a time. NULL beyond a thousand years.
create macro internal.date_after(ns, years) as
    if(years <= 1000, date '1970-01-01' + floor(ns / 86400e9 + 365.25 * greatest(-200, years))::integer, null);
