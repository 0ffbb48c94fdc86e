"""Finding triples in trees.

Every main verb gives one. From its verb phrase we climb through auxiliaries, coordinations and infinitives
("wants to buy") to the clause that has the subject, gathering the predicate's words on the way.
"""

import numpy as np

import chunkparse.extraction.grammar as g
from chunkparse.extraction.grammar import Tree, child, has, head_has, next_sister, previous_sister
from chunkparse.native.jit import Array, Record, inline, kernel, routine, wide
from chunkparse.trees.forest import NONE

MAX_WORDS = 16
TRIPLE = np.dtype(
    [
        *((name, np.int32) for name in ("subject", "object", "time", "place", "phrase")),  # nodes
        ("verb", np.int32),  # a token; NONE in an apposition
        ("size", np.int32),
        ("words", np.int32, MAX_WORDS),  # the predicate's tokens
        *((name, np.bool_) for name in ("negated", "passive")),
    ],
    align=True,
)


@inline
def _start(triple: Record, phrase: int, verb: int) -> None:
    triple.subject = triple.object = triple.time = triple.place = NONE
    triple.phrase, triple.verb, triple.size, triple.negated, triple.passive = phrase, verb, 0, False, False


@routine
def _add_words(tree: Tree, triple: Record, node: int) -> None:
    for token in range(tree.nodes.first[node], tree.nodes.last[node] + 1):
        if triple.size < MAX_WORDS:
            triple.words[triple.size] = token
            triple.size += 1


@routine
def _core(tree: Tree, phrase: int) -> int:
    """A noun phrase without an apposition or a clause that a comma sets off."""
    while has(tree, phrase, g.NP) and has(tree, phrase + 1, g.NP) and child(tree, phrase, g.CONJUNCTION, 0) == NONE:
        second = tree.nodes.following[phrase + 1]
        is_aside = has(tree, second, g.COMMA) and not has(tree, tree.nodes.following[second], g.NP)
        if not (is_aside or _apposition(tree, phrase) != NONE):
            break
        phrase += 1
    return phrase


@routine
def _apposition(tree: Tree, phrase: int) -> int:
    """In "Ada, the captain," the second noun phrase. One must be a name and the other a description."""
    nodes, first = tree.nodes, phrase + 1
    if not has(tree, first, g.NP) or not has(tree, nodes.following[first], g.COMMA):
        return NONE
    second = wide(nodes.following[nodes.following[first]])
    if not has(tree, second, g.NP) or next_sister(tree, nodes.following[second], g.NP | g.CONJUNCTION, 0) != NONE:
        return NONE
    if head_has(tree, first, g.NOUN):
        return (
            second if head_has(tree, second, g.NAME) and tree.token_flags[nodes.first[first]] & g.DETERMINER else NONE
        )
    is_described = head_has(tree, second, g.NOUN) and not tree.token_flags[nodes.first[second]] & g.NUMBER
    return second if head_has(tree, first, g.NAME) and is_described else NONE


@routine
def _antecedent(tree: Tree, modifier: int) -> int:
    """The noun phrase that a relative clause or a participle is about."""
    if not has(tree, tree.nodes.parent[modifier], g.NP):
        return NONE
    return previous_sister(tree, tree.nodes.previous[modifier], g.NP, 0)


@routine
def _own_subject(tree: Tree, clause: int, predicate: int) -> int:
    marked = child(tree, clause, g.SUBJECT, 0)
    if marked != NONE:
        return marked
    if has(tree, clause, g.INVERTED):
        return next_sister(tree, predicate, g.NP, g.ADJUNCT)
    return previous_sister(tree, predicate, g.NP, g.ADJUNCT)


@inline
def _is_asserted(tree: Tree, clause: int, predicate: int) -> bool:
    """Neither "I want him to go" nor "I let him go" says that he goes."""
    is_complement = has(tree, tree.nodes.parent[clause], g.VP)
    return head_has(tree, predicate, g.FINITE) or not (is_complement or head_has(tree, predicate, g.TO | g.GERUND))


@routine
def _governor(tree: Tree, clause: int) -> int:
    """The verb just before a clause with no subject that completes it: "wants" in "wants to go"."""
    if not has(tree, clause, g.CLAUSE) or has(tree, clause, g.ADJUNCT | g.PREDICATIVE):
        return NONE
    inner, verb = child(tree, clause, g.VP, 0), previous_sister(tree, tree.nodes.previous[clause], -1, g.ADVERBIAL)
    is_open = inner != NONE and _own_subject(tree, clause, inner) == NONE and head_has(tree, inner, g.TO | g.GERUND)
    return verb if is_open and has(tree, verb, g.VERB) else NONE


@inline
def _is_auxiliary(tree: Tree, phrase: int) -> bool:
    """Whether a verb phrase has no verb of its own with a meaning."""
    return child(tree, phrase, g.VERB, g.BE | g.AUXILIARY) == NONE


@routine
def _note_modifiers(tree: Tree, triple: Record, phrase: int) -> None:
    if triple.time == NONE:
        triple.time = child(tree, phrase, g.TIME, g.SUBJECT)
        if triple.time != NONE and head_has(tree, triple.time, g.NEGATION):  # "never" is in the predicate
            triple.time = next_sister(tree, tree.nodes.following[triple.time], g.TIME, g.SUBJECT)
    if triple.place == NONE:
        triple.place = child(tree, phrase, g.PLACE, g.SUBJECT)


@routine
def _note_negation(tree: Tree, triple: Record, node: int) -> None:
    is_adverb = node != NONE and has(tree, node, g.ADVERBIAL) and tree.nodes.first[node] == tree.nodes.last[node]
    if is_adverb and head_has(tree, node, g.NEGATION):
        following = min(tree.nodes.last[node] + 1, len(tree.token_flags) - 1)
        if not tree.token_flags[following] & g.ONLY:
            triple.negated = True
            _add_words(tree, triple, node)


@routine
def _gather_before(tree: Tree, triple: Record, node: int, verbs: int) -> int:
    """Add the auxiliaries and negations before a node, and return the number of verbs so far."""
    sister, past_conjunct = tree.nodes.previous[node], False
    while sister != NONE:
        past_conjunct |= has(tree, sister, g.VP)
        if has(tree, sister, g.VERB | g.TO):
            if verbs == 1:
                triple.passive = has(tree, sister, g.BE) and tree.token_flags[triple.verb] & g.PARTICIPLE != 0
            _add_words(tree, triple, sister)
            verbs += 1
        elif not past_conjunct or previous_sister(tree, sister, g.VP, 0) == NONE:
            _note_negation(tree, triple, sister)
        sister = tree.nodes.previous[sister]
    return verbs


@routine
def _climb(tree: Tree, triple: Record) -> int:
    """Set the subject and gather the predicate. Return the antecedent, if the clause may lack it as object."""
    nodes, node, verbs = tree.nodes, wide(triple.phrase), 1
    while True:
        above = wide(nodes.parent[node])
        if has(tree, above, g.NP):  # "a boat painted red"
            is_participle = has(tree, node, g.VP) and head_has(tree, node, g.PARTICIPLE | g.GERUND)
            triple.subject = _antecedent(tree, node) if is_participle else NONE
            triple.passive |= verbs == 1 and tree.token_flags[triple.verb] & g.PARTICIPLE != 0
            return NONE
        if not has(tree, above, g.VP | g.CLAUSE) or (
            has(tree, node, g.CLAUSE) and has(tree, above, g.VP) and _governor(tree, node) == NONE
        ):
            break
        if has(tree, node, g.CLAUSE) and has(tree, above, g.CLAUSE) and child(tree, above, g.VP, 0) != NONE:
            return NONE  # an adjunct or a subject, not a conjunct
        if has(tree, node, g.VP) and has(tree, above, g.VP) and not _is_auxiliary(tree, above):
            return NONE
        if has(tree, above, g.CLAUSE) and not has(tree, above, g.INVERTED) and child(tree, above, g.VERB, 0) != NONE:
            return NONE  # verbs outside any verb phrase: the parser gave up here
        verbs = _gather_before(tree, triple, node, verbs)
        _note_modifiers(tree, triple, above)
        if has(tree, above, g.CLAUSE) and has(tree, node, g.VP):
            triple.subject = _own_subject(tree, above, node)
            if triple.subject != NONE and not _is_asserted(tree, above, node):
                triple.subject = NONE
                return NONE
        node = above
        if triple.subject != NONE:
            above = wide(nodes.parent[node])
            break
    if not has(tree, above, g.SBAR) or not has(tree, node, g.CLAUSE):
        return NONE
    if has(tree, above + 1, g.CONDITION):  # it asserts nothing
        triple.subject = NONE
        return NONE
    antecedent = _antecedent(tree, above)
    is_relative = above + 1 == node or (
        has(tree, above + 1, g.WH_NOUN) and nodes.first[above + 1] == nodes.last[above + 1]
    )
    if triple.subject != NONE:
        return (
            antecedent
            if is_relative and antecedent != NONE and not head_has(tree, antecedent, g.CIRCUMSTANCE)
            else NONE
        )
    if (is_relative or has(tree, above + 1, g.THAT)) and not head_has(tree, node, g.TO):
        triple.subject = antecedent
    return NONE


@routine
def _take_preposition(tree: Tree, triple: Record, phrase: int, gap: int) -> bool:
    """Make "in" of "lives in Oslo" part of the predicate, and "Oslo" the object."""
    size = triple.size
    while has(tree, phrase, g.PP):
        preposition = child(tree, phrase, g.PREPOSITION, 0)
        if preposition == NONE:
            break
        _add_words(tree, triple, preposition)
        phrase = next_sister(tree, preposition, g.NP | g.PP | g.CLAUSE | g.SBAR | g.ADJECTIVAL, 0)
        phrase = gap if phrase == NONE else phrase
    found = triple.size > size and phrase != NONE
    triple.object, triple.size = (phrase, triple.size) if found else (triple.object, size)
    return found


@routine
def _set_object(tree: Tree, triple: Record, after: int, gap: int) -> None:
    """From the verb's later sisters."""
    nodes = tree.nodes
    noun, predicative = next_sister(tree, after, g.NP, g.ADJUNCT), next_sister(tree, after, g.PREDICATIVE, 0)
    phrase = next_sister(tree, after, g.PP, g.TIME)
    if has(tree, nodes.following[after], g.ADVERBIAL) and has(tree, nodes.last_child[nodes.following[after]], g.PP):
        phrase = nodes.last_child[nodes.following[after]]  # "moved back to Oslo"
    agent = phrase if triple.passive else NONE
    while agent != NONE and not head_has(tree, agent, g.BY):
        agent = next_sister(tree, nodes.following[agent], g.PP, g.TIME)
    if noun != NONE:  # the second of two is the direct object
        is_double = has(tree, nodes.following[noun], g.NP) and not has(tree, nodes.following[noun], g.ADJUNCT)
        triple.object = nodes.following[noun] if is_double else noun
    elif predicative != NONE:
        triple.object = predicative
        _take_preposition(tree, triple, predicative, NONE)
    elif not _take_preposition(tree, triple, agent, NONE):
        triple.object = next_sister(tree, after, g.ADJECTIVAL | g.CLAUSE | g.SBAR, g.ADJUNCT)
        is_stranded = phrase != NONE and nodes.first[phrase] == nodes.last[phrase]
        if triple.object == NONE and gap != NONE and not is_stranded and not triple.passive:
            triple.object = gap
        elif triple.object == NONE or (
            phrase != NONE and phrase < triple.object and not has(tree, triple.object, g.SBAR)
        ):
            _take_preposition(tree, triple, phrase, gap)


@routine
def _verb_triple(tree: Tree, triple: Record, phrase: int, verb: int) -> bool:
    nodes = tree.nodes
    _start(triple, phrase, nodes.first[verb])
    _add_words(tree, triple, verb)
    particle = next_sister(tree, verb, g.PARTICLE | g.CONJUNCTION, 0)
    if has(tree, particle, g.PARTICLE):
        _add_words(tree, triple, particle)
    _note_negation(tree, triple, nodes.previous[verb])
    _note_negation(tree, triple, nodes.following[verb])
    _note_modifiers(tree, triple, phrase)
    gap = _climb(tree, triple)
    if triple.subject == NONE:
        return False
    _set_object(tree, triple, verb, gap)
    if triple.object == NONE and has(tree, nodes.parent[phrase], g.VP):  # "bought and sold it"
        triple.object = next_sister(tree, phrase, g.NP, g.ADJUNCT)
    if triple.object == NONE and has(tree, nodes.parent[phrase], g.CLAUSE):  # "It rains," she said
        triple.object = previous_sister(tree, phrase, g.TOPIC, 0)
    # A bare participle after a noun is mostly a misread compound or headline.
    is_bare = triple.object == triple.time == triple.place == NONE and has(tree, nodes.parent[phrase], g.NP)
    triple.subject, triple.object = _core(tree, triple.subject), _core(tree, triple.object)
    return not is_bare


@routine
def _is_main(tree: Tree, phrase: int) -> bool:
    """Whether a verb phrase's verbs are more than auxiliaries to one further down."""
    clause = child(tree, phrase, g.CLAUSE, 0)
    is_lowest = child(tree, phrase, g.VP, 0) == NONE or not _is_auxiliary(tree, phrase)
    return is_lowest and (clause == NONE or _governor(tree, clause) == NONE)


@kernel
def find_triples(tree: Tree) -> Array:
    triples, count = np.empty(len(tree.nodes.kind), TRIPLE), 0
    for phrase in range(len(tree.nodes.kind)):
        if has(tree, phrase, g.VP) and _is_main(tree, phrase):
            verb = child(tree, phrase, g.VERB, 0)
            while verb != NONE:
                following = tree.nodes.following[verb]
                if not has(tree, following, g.VERB):
                    count += _verb_triple(tree, triples[count], phrase, verb)
                verb = next_sister(tree, following, g.VERB, 0)
        elif has(tree, phrase, g.NP) and _apposition(tree, phrase) != NONE:
            triple, first, second = triples[count], phrase + 1, _apposition(tree, phrase)
            _start(triple, phrase, NONE)
            triple.subject, triple.object = (first, second) if head_has(tree, first, g.NAME) else (second, first)
            count += 1
    return triples[:count]
