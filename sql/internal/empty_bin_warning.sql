-- A candidate for warnings_among, if much of a damage comes from bins that no gauge has seen.
create macro internal.empty_bin_warning(share) as
    [if(share > 0.1, 'empty bins', null), format(
        '{:.0f} % of the damage comes from conditions that no gauge has measured, '
        || 'and the true damage there may be higher. See damage_by_condition.',
        100 * share)];
