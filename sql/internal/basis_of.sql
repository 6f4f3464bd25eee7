-- Where an estimate comes from.
create macro internal.basis_of(has_gauge) as if(has_gauge, 'own gauge', 'other assets');
