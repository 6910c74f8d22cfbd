"""What the analyses return."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

Mode = Literal["direct", "mixed", "set", "split", "ptr"]
Verdict = Literal["yes", "no", "unknown"]

# The least that `sys.set_int_max_str_digits` can allow.
MOST_PLAIN_DIGITS = 640


@dataclass(frozen=True)
class MeanPart:
    """One state of the weighted mean in a `Witness`.

    Attributes:
        weight: The weights of a mean are positive and add up to 1.
        marking: The ids of the marked places, with their tokens.
        run: Transitions that lead there from the initial marking.
        floor: How many times at once the reverse must be enabled there.
    """

    weight: Fraction
    marking: dict[str, int]
    run: tuple[str, ...]
    floor: int


@dataclass(frozen=True)
class Cycle:
    """Two runs to one state, in a `Witness`. Its firing counts are those of the one less those of the other.

    Attributes:
        factor: In firing counts, the mean less the threat is the sum of the cycles, each times its factor.
        one_way: Transitions that lead to the state from the initial marking.
        other_way: Others that do.
    """

    factor: Fraction
    one_way: tuple[str, ...]
    other_way: tuple[str, ...]


@dataclass(frozen=True)
class Witness:
    """The exactly checked proof of a no, or of unboundedness. What its kind lacks is None or empty.

    Attributes:
        kind: "double-enabling", "hull", "face", "pump", "pumped-threat", "growing-steps" or "unsolvable".
        refutes: The modes that it rules out.
        action: The transition that it is about.
        marking: The marking that it is about: for "hull", "face" and "pumped-threat", the threat.
        run: A run to that marking, or for "pump" to the start of the cycle.
        cycle: For "pump" and "pumped-threat", the run that can be repeated.
        step: For "face", the step.
        mean: For "hull" and "face", the states of which the threat is a weighted mean.
        explanation: The same in words. The wording may change between releases.
        cycles: For "hull" and "face", what makes the firing counts of the mean those of the threat.
    """

    kind: str
    refutes: tuple[Mode, ...]
    action: str | None
    marking: dict[str, int] | None
    run: tuple[str, ...] | None
    cycle: tuple[str, ...] | None
    step: dict[str, int] | None
    mean: tuple[MeanPart, ...]
    explanation: str = field(repr=False)
    cycles: tuple[Cycle, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Rule:
    """Says that a weighted sum of tokens and of firing counts is at least some number.

    Attributes:
        tokens: Weights by the ids of places.
        firings: Weights by the ids of transitions. Their counts are those of any run to the state.
        at_least: The least that the sum must be.
    """

    tokens: dict[str, int]
    firings: dict[str, int]
    at_least: int

    def holds(self, marking: Mapping[str, int], run: Iterable[str] | None = None) -> bool:
        """Whether it holds at a marking. A rule with firings also needs a run that leads there."""
        if self.firings and run is None:
            raise ValueError("the rule counts firings, so it needs a run to the marking")
        tokens = sum(weight * marking.get(place, 0) for place, weight in self.tokens.items())
        return tokens + sum(self.firings.get(transition, 0) for transition in run or ()) >= self.at_least


@dataclass(frozen=True)
class ActionClassification:
    """What is known about undoing one action.

    Attributes:
        label: The action as messages name it.
        class_: In the words used for nets.
        undo_if: Alternatives, each with rules that must all hold. A state that has the action's output tokens meets one
            of them exactly if the action can have led there. So `((),)` is always and `()` never. None if not known.
        sentence: The same in the labels of the net. The wording may change between releases.
        verdicts: "yes", "no" or "unknown" for each mode, strongest first.
        reason: Why a verdict or the condition is not known.
        witnesses: The proofs of the noes.
    """

    label: str
    class_: str
    undo_if: tuple[tuple[Rule, ...], ...] | None = field(repr=False)
    sentence: str
    verdicts: dict[Mode, Verdict] = field(repr=False)
    reason: str | None = field(repr=False)
    witnesses: tuple[Witness, ...] = field(repr=False)


@dataclass(frozen=True)
class PropertyEvidence:
    """What the answer for a behavioural property rests on. What it lacks is None or empty.

    Attributes:
        by: The method, such as "listing" or "walk"; None if the answer is unknown.
        explanation: The evidence in the labels of the net, or why there is no answer. The wording may change.
        run: Transitions that lead to the marking, or to the start of the cycle. It has been replayed.
        marking: The state with the fault, such as a deadlock.
        cycle: A run that can be repeated, and adds tokens.
        places: The ids of those that the explanation is about, such as the dead ones.
        transitions: Likewise.
        from_source: The answer and its run start from one token on the source, which is not the net's marking.
    """

    by: str | None
    explanation: str
    run: tuple[str, ...] | None = field(repr=False)
    marking: dict[str, int] | None = field(repr=False)
    cycle: tuple[str, ...] | None = field(repr=False)
    places: tuple[str, ...] = field(repr=False)
    transitions: tuple[str, ...] = field(repr=False)
    from_source: bool = field(repr=False)


@dataclass(frozen=True)
class Properties(Mapping[str, Verdict]):
    """Whether a net is free-choice, live, safe, sound and so on. It maps each name to its answer.

    Attributes:
        verdicts: The answer for each name.
        evidence: For each of those that the arcs do not decide, what its answer rests on, or why it has none.
    """

    verdicts: dict[str, Verdict]
    evidence: dict[str, PropertyEvidence] = field(repr=False)

    def __getitem__(self, name: str) -> Verdict:
        return self.verdicts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.verdicts)

    def __len__(self) -> int:
        return len(self.verdicts)


@dataclass(frozen=True)
class Classification:
    """What is known about a net's reversals.

    Attributes:
        class_: The first mode that holds, with "ptr-needed" for the last. Or else "unbounded", "unsolvable",
            "unsupported" or "undecided".
        verdicts: "yes", "no" or "unknown" for each mode, strongest first.
        states: The reachable markings; None if they were not counted.
        edges: Those of the sequential reachability graph.
        bound: The most tokens in one place.
        reason: Why there is no class, or why some verdict is unknown.
        engine: The engine that explored the states, or else "structural" if that gave a verdict.
        basis: For each yes or no, the criterion or theorem that it rests on.
        witnesses: The proofs of the noes. For an unbounded net the first is its pump.
        cuts: Inequalities that every state meets, if mixed rests on a structural proof.
        explanation: Why each verdict is as it is, in words.
        actions: With `actions=True`, the answer for each chosen action by its id, in the order of the net.
        rests_on_engine: If a certificate was written, the claims whose evidence could not be written or checked
            within the limits, such as "mixed" or "set for a".
        properties: With `properties=True`, the answer for each, such as "sound". A transition system has none.
        property_evidence: For each of those that the arcs do not decide, what its answer rests on.
    """

    class_: str
    verdicts: dict[Mode, Verdict]
    states: int | None
    edges: int | None
    bound: int | None
    reason: str | None
    engine: str | None = field(repr=False)
    basis: dict[Mode, str] = field(repr=False)
    witnesses: tuple[Witness, ...] = field(repr=False)
    cuts: tuple[str, ...] = field(repr=False)
    explanation: str = field(repr=False)
    actions: dict[str, ActionClassification] = field(default_factory=dict, repr=False)
    rests_on_engine: tuple[str, ...] | None = field(default=None, repr=False)
    properties: dict[str, Verdict] = field(default_factory=dict, repr=False)
    property_evidence: dict[str, PropertyEvidence] = field(default_factory=dict, repr=False)

    def action_rows(self) -> list[dict[str, Any]]:
        """A dict for each of the `actions`, which `pandas.DataFrame` takes as they are."""
        return [
            {
                "action": action,
                "label": answer.label,
                "class": answer.class_,
                **{str(mode): verdict for mode, verdict in answer.verdicts.items()},
                "sentence": answer.sentence,
                "undo_if": answer.undo_if,
                "reason": answer.reason,
                "explanation": "\n".join(witness.explanation for witness in answer.witnesses),
            }
            for action, answer in self.actions.items()
        ]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The pickles of 0.2.0 have plain ints, however long, and no actions or properties.
        counts = {key: whole(str(Decimal(state[key]))) for key in ("states", "edges") if state[key] is not None}
        self.__dict__.update({"actions": {}, "properties": {}, "property_evidence": {}, **state, **counts})


@dataclass(frozen=True)
class Reversal:
    """How a reversed net came about.

    Attributes:
        mode: The mode in which it reverses the original; None for mirrors that are not known to keep the behaviour.
        verified: Whether it passed the verifier. Only `unverified=True` and `mode="strict"` give a net that did not.
        summary: The line that the command prints.
        pruning: "complete" if no added place and no reverse can be deleted; "cut-short" if the pass that shows this
            used up its work; "dominated" if the states were not listed. None for a net that was built in another way.
        proved_smallest: Whether `smallest=True` has proved that no net has fewer reverses, or as many and fewer places.
        least_reverses: With `smallest=True`, a lower bound for the reverses.
        least_places: Likewise for the added places of a net with no more reverses than this one.
        rests_on_engine: As for `Classification`. The net itself is the claim "reversed".
    """

    mode: Mode | None
    verified: bool
    summary: str
    pruning: Literal["complete", "cut-short", "dominated"] | None = None
    proved_smallest: bool = False
    least_reverses: int | None = None
    least_places: int | None = None
    rests_on_engine: tuple[str, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Verification:
    """Whether one net reverses another. It is true if its `mode` is proved to hold, or without one if some mode is.

    Attributes:
        verdicts: "yes", "no" or "unknown" for each mode that was asked for.
        reasons: For a no, a run and the step that is extra or missing there. For an unknown, why.
        mode: The mode that was asked for, or else the one that the reversed net records.
        notes: What else must be known to read the verdicts, such as that the net records to undo only some actions.
    """

    verdicts: dict[Mode, Verdict]
    reasons: dict[Mode, str] = field(repr=False)
    mode: Mode | None = field(default=None, repr=False, compare=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.verdicts[self.mode] == "yes" if self.mode else "yes" in self.verdicts.values()


@dataclass(frozen=True)
class Proved:
    """What a certificate proves. It is true if the certificate claims something, and all of that is proved.

    Attributes:
        class_: The class that the proved claims give, or else "undecided".
        verdicts: "yes", "no" or "unknown" for each mode, strongest first.
        actions: The class of each action that has claims of its own, by its id.
        reversed: The mode in which the certificate's reversed net is proved right.
        only: The ids of the actions that the claims are about, unless those are all.
        semantics: "step" or "sequential".
        rests_on_engine: The claims that have no evidence, and are not counted.
        is_complete: Its truth.
        summary: What the command prints.
        properties: The answers that are proved, of "bounded", "deadlock", "safe" and "sound".
    """

    class_: str
    verdicts: dict[Mode, Verdict]
    actions: dict[str, str] = field(repr=False)
    reversed: Mode | None
    only: tuple[str, ...] | None
    semantics: str
    rests_on_engine: tuple[str, ...]
    is_complete: bool = field(repr=False)
    summary: str = field(repr=False)
    properties: dict[str, Verdict] = field(repr=False)

    def __bool__(self) -> bool:
        return self.is_complete


class LongCount(int):
    """An int that can be shown. A plain one refuses to beyond some thousand digits."""

    def __repr__(self) -> str:
        return str(Decimal(self))


def whole(digits: str) -> int:
    return int(digits) if len(digits) <= MOST_PLAIN_DIGITS else LongCount(Decimal(digits))


def counts_of(record: dict[str, Any]) -> dict[str, int | None]:
    return {key: None if record[key] is None else whole(record[key]) for key in ("states", "edges", "bound")}


def multiset(counts: dict[str, str]) -> dict[str, int]:
    return {key: whole(count) for key, count in counts.items()}


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(whole(numerator), whole(denominator or "1"))


def part_of(fields: dict[str, Any]) -> MeanPart:
    return MeanPart(fraction(fields["weight"]), multiset(fields["marking"]), tuple(fields["run"]), fields["floor"])


def cycle_of(fields: dict[str, Any]) -> Cycle:
    return Cycle(fraction(fields["factor"]), tuple(fields["one_way"]), tuple(fields["other_way"]))


def claims_on_engine(certificate: dict[str, Any] | None) -> tuple[str, ...] | None:
    return None if certificate is None else tuple(certificate["rests_on_engine"])


def runs_and_marking(fields: dict[str, Any]) -> dict[str, Any]:
    runs = {key: tuple(fields[key]) if key in fields else None for key in ("run", "cycle")}
    return {**runs, "marking": multiset(fields["marking"]) if "marking" in fields else None}


def evidence_of(fields: dict[str, Any]) -> PropertyEvidence:
    return PropertyEvidence(
        fields["by"],
        fields["explanation"],
        **runs_and_marking(fields),
        places=tuple(fields.get("places", ())),
        transitions=tuple(fields.get("transitions", ())),
        from_source=fields.get("from_source", False),
    )


def properties_of(record: dict[str, Any]) -> Properties:
    evidence = {name: evidence_of(fields) for name, fields in record.get("property_evidence", {}).items()}
    return Properties(record.get("properties", {}), evidence)


def witness_of(fields: dict[str, Any]) -> Witness:
    return Witness(
        kind=fields["kind"],
        refutes=tuple(fields["refutes"]),
        action=fields.get("action"),
        **runs_and_marking(fields),
        step=multiset(fields["step"]) if "step" in fields else None,
        mean=tuple(map(part_of, fields.get("mean", ()))),
        explanation=fields["explanation"],
        cycles=tuple(map(cycle_of, fields.get("cycles", ()))),
    )


def rule_of(fields: dict[str, Any]) -> Rule:
    return Rule(multiset(fields["tokens"]), multiset(fields["firings"]), whole(fields["at_least"]))


def action_of(fields: dict[str, Any]) -> ActionClassification:
    undo_if = fields["undo_if"]
    return ActionClassification(
        label=fields["label"],
        class_=fields["class"],
        undo_if=None if undo_if is None else tuple(tuple(map(rule_of, rules)) for rules in undo_if),
        sentence=fields["sentence"],
        verdicts=fields["verdicts"],
        reason=fields["reason"],
        witnesses=tuple(map(witness_of, fields["witnesses"])),
    )


def classification_of(record: dict[str, Any]) -> Classification:
    properties = properties_of(record)
    return Classification(
        class_=record["class"],
        verdicts=record["verdicts"],
        **counts_of(record),
        reason=record["reason"],
        engine=record["engine"],
        basis={mode: grounds["by"] for mode, grounds in record["basis"].items() if grounds},
        witnesses=tuple(map(witness_of, record["witnesses"])),
        cuts=tuple(record.get("cuts", ())),
        explanation=record["explanation"],
        actions={action: action_of(fields) for action, fields in record.get("actions", {}).items()},
        rests_on_engine=claims_on_engine(record.get("certificate")),
        properties=properties.verdicts,
        property_evidence=properties.evidence,
    )


def row_of(record: dict[str, Any]) -> dict[str, Any]:
    """A record with one plain value in each column."""
    return {
        **{key: record[key] for key in ("file", "net", "class")},
        **record["verdicts"],
        **{key: record[key] for key in ("places", "transitions", "arcs")},
        **counts_of(record),
        **{key: record[key] for key in ("engine", "reason", "explanation")},
        "warnings": "\n".join(warning["message"] for warning in record["warnings"]),
        **{key: record.get(key) for key in ("marked_source", "special_arcs", "sha256", "seconds")},
        "set_aside": "\n".join(record.get("set_aside", ())),
        **{key: record[key] for key in ("fingerprint", "shape")},
    }


def certificate_columns(record: dict[str, Any]) -> dict[str, str | None]:
    certificate = record.get("certificate")
    if certificate is None:
        return {"certificate": None, "rests_on_engine": None}
    return {"certificate": certificate["file"], "rests_on_engine": "\n".join(certificate["rests_on_engine"])}
