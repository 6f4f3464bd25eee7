-- A least-squares fit that gives reliability_index to an error of 1e-7. A test holds it to SciPy.
create macro internal.normal_index_fit(u) as
    1.27029046936e+00 + u * (6.93337624359e-01 + u * (1.06125247026e-01
        + u * (-1.37006112433e-02 + u * (-1.03824229874e-03 + u * (-2.26517573093e-03
        + u * (3.48094199022e-03 + u * (-2.00949385814e-03 + u * (6.45742389032e-04
        + u * (-1.21955243432e-04 + u * (1.27279540394e-05 + u * (-5.69340233068e-07)))))))))));
