"""Classifying a corpus."""

from __future__ import annotations

import json
import os
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import TYPE_CHECKING, Any

from . import _native
from ._analysis import Counting, Names, SpecialArcs, path_or_none, scope
from ._call import Call, Limits, Path, log_turns
from ._errors import warn
from ._executor import lines_from
from ._results import certificate_columns, classification_of, row_of
from ._system import Semantics

if TYPE_CHECKING:
    from typing_extensions import Unpack


def survey(
    paths: Path | Iterable[Path],
    *,
    from_: str | None = None,
    net: str | None = None,
    counts: Counting = "cheap",
    actions: bool = False,
    properties: bool = False,
    only: Names | None = None,
    except_: Names | None = None,
    semantics: Semantics = "step",
    timings: bool = False,
    duplicates: bool = False,
    certificates: Path | None = None,
    mark_source: bool = False,
    special_arcs: SpecialArcs = "refuse",
    skip_isolated: bool = False,
    executor: Executor | None = None,
    in_flight: int = 256,
    **limits: Unpack[Limits],
) -> Generator[dict[str, Any], None, None]:
    """Classifies every net in files, folders and archives, on all cores, and yields a flat dict for each in path order.

    `pandas.DataFrame` takes the dicts as they are. A file that cannot be read raises nothing: its "class" is "error",
    and its "reason" says why. The limits hold for each net. Closing the generator stops the work, except
    for the tasks that an executor has started.

    Args:
        paths: One path, or several.
        from_: As for `read`.
        net: As for `read`.
        counts: As for `classify`.
        actions: Add the column "actions", with the `Classification.action_rows` of each net.
        properties: Add a column for each property, with None for what is no net.
        only: As for `classify`. A net that lacks one of the names has the class "error".
        except_: Likewise.
        semantics: As for `classify`.
        timings: Fill the column "seconds".
        duplicates: Add the columns "duplicate_of" and "duplicate_of_net", with the file and the id of the first net
            that equals this one up to renaming.
        certificates: Write one for each net below this folder, and add the columns "certificate" and "rests_on_engine".
        mark_source: As for `classify`.
        special_arcs: As for `classify`.
        skip_isolated: As for `classify`.
        executor: Hand each file or archive to this, such as Dask's `client.get_executor()`. Its workers need unfire and
            the same files, and `jobs` is then 1 by default. A file whose task fails, as when a worker dies, is tried
            once more on its own, and then has the class "error".
        in_flight: With an executor, the most files that are handed out and not yet yielded.

    Raises:
        InvalidError: The paths are only folders, and those hold no file of nets. Or `duplicates` has an executor.
        UndecidedError: After the last record, if a limit left open whether some net is a duplicate.
    """
    listed = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    options: dict[str, object] = {"from_": from_, "net": net, "counts": counts, "actions": actions, "timings": timings}
    options.update(scope(only, except_, semantics), certificates=path_or_none(certificates), duplicates=duplicates)
    options.update(properties=properties, mark_source=mark_source, special_arcs=special_arcs)
    options.update(skip_isolated=skip_isolated)
    names = [os.fsdecode(path) for path in listed]
    if executor is None:
        lines = local_lines(names, limits, options)
    else:
        lines = lines_from(executor, in_flight, names, limits, options)
    with closing(lines):
        for record in map(json.loads, lines):
            for warning in record["warnings"]:
                warn({**warning, "file": record["file"]})
            row = row_of(record)
            if actions:
                row["actions"] = classification_of(record).action_rows()
            if properties:
                row.update({name: record.get("properties", {}).get(name) for name in _native.PROPERTIES})
            if certificates is not None:
                row.update(certificate_columns(record))
            if duplicates:
                original = record.get("duplicate_of", {})
                row.update(duplicate_of=original.get("file"), duplicate_of_net=original.get("net"))
            yield row


def local_lines(paths: list[str], limits: Limits, options: dict[str, object]) -> Generator[str, None, None]:
    with Call(limits, **options) as call:
        records = call.survey(paths)
    try:
        while (line := records.next()) is not None:
            log_turns(call)
            yield line
    finally:
        records.cancel()
