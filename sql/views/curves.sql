-- One row for each S-N curve of the catalogue. All use stress ranges in MPa.
create view curves as from internal.catalogue;
