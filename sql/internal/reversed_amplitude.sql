-- The fully reversed amplitude for an amplitude a about a mean. life/stress/mean_stress.py is its twin.
create macro internal.reversed_amplitude(rule, a, mean, constant) as
    case
        when rule = 'none' then a
        when rule = 'swt' then sqrt(greatest(mean + a, 0) * a)
        when rule = 'walker' then pow(greatest(mean + a, 0), 1 - constant) * pow(a, constant)
        when rule = 'fkm' and mean <= a then a + constant * greatest(mean, -a)
        when rule = 'fkm'
            then (1 + constant) * (3 * a + constant * least(mean, 3 * a)) / (3 + constant)
        when rule = 'gerber' and mean < constant then a / (1 - (greatest(mean, 0) / constant) ** 2)
        when rule in ('goodman', 'soderberg', 'morrow', 'gerber')
            then if(mean >= constant, 'infinity'::double, a / (1 - mean / constant))
        else error('There is no mean-stress rule ' || coalesce(rule, 'NULL'))
    end;
