-- The [[periods]] entry for a step. A split needs no size, so the measured shift is only offered.
create macro internal.period_lines(asset, channel, time_ns, shift, gain) as
    concat_ws(
        chr(10),
        '[[periods]]',
        'match = ' || to_json(asset || '/' || channel),
        'since = ' || strftime(make_timestamp(internal.floor_div(time_ns, 1000)),
            '%Y-%m-%dT%H:%M:%S.%fZ').replace('.000000', ''),
        'reason = "' || if(gain is null, 'new zero', 'new gain') || '"',
        format('split = true  # or, to keep the old zero: shift = {:.4g}', shift),
        format('gain = {:#.4g}', gain)
    );
