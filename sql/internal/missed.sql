-- The probability that an inspection misses the crack of a place that has used this share of its life.
create macro internal.missed(used, keys) as
    1 / (1 + (
        (keys.initial_depth_mm ** -0.5 * (1 - used) + keys.critical_depth_mm ** -0.5 * used) ** -2 / keys.detection_mm
    ) ** keys.detection_exponent);
