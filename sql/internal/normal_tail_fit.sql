-- A least-squares fit that gives normal_tail to a relative error of 1e-8. A test holds it to SciPy.
create macro internal.normal_tail_fit(t) as
    -2.01755000127e+00 + t * (9.99957958554e-01 + t * (3.89786441456e-01
        + t * (1.00523480698e-01 + t * (2.46965639780e-02 + t * (-4.88215482541e-01
        + t * (1.07253991036e+00 + t * (-2.50071586882e+00 + t * (3.52681476187e+00
        + t * (-2.69488435063e+00 + t * (1.06883803628e+00 + t * (-1.74938632966e-01)))))))))));
