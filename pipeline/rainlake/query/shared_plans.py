"""Lets a stock DuckDB client compute each costly view once in a query.

DuckDB plans a view anew wherever it is named, and the decision views reach some over a hundred
times. Rainlake's own sessions store those as tables. A catalogue cannot, so there each of them
becomes a CTE at the top of the query, and the macros below get copies that read those CTEs.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rainlake.query.library import Definition, Key, in_order

COMPUTED_ONCE = (
    "internal.damage_rules",
    "internal.parts",
    "internal.day_damage",
    "internal.verdicts",
    "internal.condition_windows",
    "internal.condition_time",
    "internal.condition_days",
    "internal.condition_targets",
    "internal.condition_pools",
    "internal.places",
    "internal.reliability_cases",
    "internal.reliability_steps",
    "internal.reliabilities",
)
"""Views with few rows and a large plan, which one query may name several times."""
_WORTH_SHARING = "view", "internal.condition_time"


def is_worth_sharing(each: Definition, known: Mapping[Key, Definition]) -> bool:
    return each.public and known[_WORTH_SHARING] in in_order([(each.kind, each.name)], known.get)


def with_shared_plan(each: Definition, known: Mapping[Key, Definition]) -> Iterator[str]:
    """The statements for a public view or macro, which exists already and keeps its columns."""
    shared: dict[Key, Definition] = {}
    for below in in_order([(each.kind, each.name)], known.get):
        if below.name in COMPUTED_ONCE or not shared.keys().isdisjoint(below.needs()):
            shared[below.kind, below.name] = below
    del shared[each.kind, each.name]
    views = [below for below in shared.values() if below.kind == "view"]

    def rewritten(sql: str) -> str:
        for kind, name in shared:
            if kind == "view":
                sql = re.sub(
                    rf"(\bfrom |\bjoin |'){re.escape(name)}\b(?!\()", rf"\1{_cte(name)}", sql
                )
            else:
                sql = re.sub(
                    rf"\b{re.escape(name)}\(", f"internal.{_cte(name)}('{_cte(name)}', ", sql
                )
        return sql.replace(", )", ")")

    def unbound_macro(name: str, parameters: str, query: str) -> str:
        """DuckDB binds a macro as it is created, unless a parameter names what it reads."""
        head = f"internal.{name}({', '.join(filter(None, ['any_table', parameters]))})"
        body = f"with {name} as ({query}) from query_table(any_table)"
        return f"create or replace macro {head} as table {body}"

    for macro in (below for below in shared.values() if below.kind == "macro"):
        yield unbound_macro(_cte(macro.name), macro.parameters, rewritten(macro.query))
    ctes = ", ".join(
        f"{_cte(view.name)} as {'materialized ' * (view.name in COMPUTED_ONCE)}"
        f"({rewritten(view.query)})"
        for view in views
    )
    query = f"with {ctes} from ({rewritten(each.query)})"
    yield unbound_macro(plan_name(each), each.parameters, query)


def plan_name(each: Definition) -> str:
    return f"plan_of_{each.kind}_{each.name}"


def calling_plan(each: Definition) -> Definition:
    """The definition that only calls its plan."""
    arguments = "".join(f", {name}" for name in re.findall(r"(?:^|, )(\w+)", each.parameters))
    call = f"from internal.{plan_name(each)}('{plan_name(each)}'{arguments})"
    return replace(each, sql=each.sql.replace(each.query, call))


def _cte(name: str) -> str:
    return f"shared_{name.replace('.', '_')}"
