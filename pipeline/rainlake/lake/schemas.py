"""The columns of each table in a lake."""

import pyarrow as pa

from rainlake.config.limits import Limits

TIME = pa.timestamp("ns", "UTC")
BARE_TIME = pa.timestamp("ns")
"""Also UTC. DuckDB 1 cannot open a catalogue whose views have nanoseconds with a zone."""
NAME = pa.dictionary(pa.int32(), pa.string())

_TEXT, _FLOAT, _INT, _DATE = pa.string(), pa.float64(), pa.int64(), pa.date32()


def _required(**columns: pa.DataType) -> pa.Schema:
    return pa.schema(pa.field(name, kind, nullable=False) for name, kind in columns.items())


def _floats(names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names.split(), _FLOAT)


def _table(**columns: pa.DataType) -> pa.Schema:
    return pa.schema({"asset": _TEXT, **columns})


def cycles(value_type: str, **more: pa.DataType) -> pa.Schema:
    value = pa.type_for_alias(value_type)
    return _required(
        channel=NAME,
        start_time=TIME,
        end_time=TIME,
        from_value=value,
        to_value=value,
        count=_FLOAT,
        **more,
    )


def daily(**columns: pa.DataType) -> pa.Schema:
    """A table whose rows each belong to one channel and day."""
    return pa.schema([*_required(asset=NAME, channel=NAME, date=_DATE), *pa.schema(columns)])


def total(**columns: pa.DataType) -> pa.Schema:
    """A table whose rows each belong to one channel, and sum up its days."""
    return pa.schema([*_required(asset=NAME, channel=NAME), *pa.schema(columns)])


MERGED_RESIDUE = _required(channel=NAME, time=TIME, value=_FLOAT, first_time=TIME, last_time=TIME)

_PART = pa.struct(
    _floats("seconds samples m2 jump_squares double_jump_squares")
    | {"edge": pa.int8(), "until_ns": _INT}
)

_SPAN = {"since_ns": _INT, "until_ns": _INT}
_PERIOD = pa.struct(
    _SPAN
    | dict.fromkeys(["match", "reason", "rename"], _TEXT)
    | dict.fromkeys(["exclude", "split"], pa.bool_())
    | _floats("gain shift")
)
_RELIABILITY = pa.struct(
    _floats("miner_cov stress_cov log_life_std target_annual_beta curve_deviations")
    | _floats("detection_mm detection_exponent initial_depth_mm critical_depth_mm")
    | {"medians": pa.bool_(), "clean_inspections": pa.list_(_DATE)}
)
_CONDITION = pa.struct({"channel": _TEXT, "width": _FLOAT, "statistic": _TEXT, "assets": _TEXT})
_RESIDUES = _required(asset=NAME, channel=NAME, date=_DATE, time=TIME, value=_FLOAT)
_STITCHED = cycles("float64", asset=NAME, treatment=NAME)
_SETTINGS = dict(
    channel=_TEXT,
    unit=_TEXT,
    residue=_TEXT,
    curve=_TEXT,
    segments=pa.list_(pa.struct(_floats("lower upper m log_c k"))),
    limits=pa.struct(dict.fromkeys(Limits.model_fields, _FLOAT)),
    models=pa.list_(_TEXT),
    reliability=_RELIABILITY,
    unrecorded=_TEXT,
    has_prior_damage=pa.bool_(),
    valid_range=pa.list_(_FLOAT),
    mean_stress=_TEXT,
    credits_compression=pa.bool_(),
    **_floats("gate scale offset stress_concentration load_factor resistance_factor"),
    **_floats("mean_constant ultimate_strength yield_strength allowable_range limit_range"),
    **_floats("prior_damage design_life_years required_fatigue_safety required_static_safety"),
)

TABLES = {
    "windows": daily(
        time=TIME,
        samples=_INT,
        **_floats("minimum maximum mean m2 recorded_seconds"),
        part=pa.int16(),
    ),
    "residues": _RESIDUES,
    "stitched": _STITCHED,
    "direction_residues": _RESIDUES,
    "direction_stitched": _STITCHED,
    "direction_days": _table(
        channel=_TEXT,
        date=_DATE,
        first_time=TIME,
        last_time=TIME,
        samples=_INT,
        **_floats("damage max_range minimum maximum"),
        bins=pa.list_(pa.int16()),
        counts=pa.list_(pa.float32()),
        effective_ranges=pa.list_(pa.float32()),
        normal_maxima=pa.list_(_FLOAT),
    ),
    "days": _table(
        channel=_TEXT,
        date=_DATE,
        unit=_TEXT,
        first_row=TIME,
        last_row=TIME,
        first_time=TIME,
        last_time=TIME,
        **dict.fromkeys(["samples", "missing", "infinite", "rejected"], _INT),
        **dict.fromkeys(["at_minimum", "at_maximum"], _INT),
        **_floats("minimum maximum mean m2 m3 m4"),
        interval_seconds=_FLOAT,
        recorded_seconds=_FLOAT,
        gaps=_INT,
        longest_gap_seconds=_FLOAT,
        flat_seconds=_FLOAT,
        longest_flat_seconds=_FLOAT,
        largest_jump=_FLOAT,
        total_travel=_FLOAT,
        **_floats("jump_squares jump_cubes double_jump_squares held_at_minimum held_at_maximum"),
        parts=pa.list_(_PART),
        jump_ns=_INT,
        **_floats("jump_shift first_value last_value first_mean last_mean"),
    ),
    "channels": _table(
        **_SETTINGS,
        inputs=pa.list_(_TEXT),
        in_service_ns=_INT,
        retired_ns=_INT,
        tags=pa.map_(_TEXT, _TEXT),
        periods=pa.list_(_PERIOD),
        excluded=pa.list_(pa.struct(_SPAN)),
        conditions=pa.list_(_CONDITION),
    ),
    "details": _table(**_SETTINGS, detail=pa.int32(), name=_TEXT),
    "directions": _table(
        **_SETTINGS,
        name=_TEXT,
        criterion=_TEXT,
        gauges=pa.list_(_TEXT),
        **_floats("angle tilt findley_k"),
    ),
    "spectra": _table(
        channel=_TEXT,
        date=_DATE,
        status=_TEXT,
        psd=pa.list_(_FLOAT),
        **_floats("seconds frequency_step m0 m1 m2 m4"),
    ),
    "models": _table(
        channel=_TEXT,
        model=_TEXT,
        date=_DATE,
        state=pa.list_(_FLOAT),
        held=pa.list_(_FLOAT),
        held_ns=pa.list_(_INT),
        counted_ns=_INT,
        failed_ns=_INT,
        failure_ns=_INT,
        figures=pa.map_(_TEXT, _FLOAT),
        worst=pa.list_(pa.list_(_FLOAT)),
        error=_TEXT,
    ),
    "problems": _table(date=_DATE, message=_TEXT),
}
