"""Tokens stay as typed, and the parser sees what was meant."""

import html.entities
import random
import re
import unicodedata

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chunkparse
from chunkparse.text.tokeniser import tokenise_as_meant
from tests.support import assert_sound
from tests.text.support import assert_split, decoded


def read(text, line_breaks="auto"):
    """Each token as typed, with `=` and its meaning if that differs."""
    typed, meant, _ = tokenise_as_meant(decoded(text), line_breaks)
    pairs = zip(typed.words(), (meant or typed).words(), strict=True)
    return "|".join(word if word == meaning else f"{word}={meaning}" for word, meaning in pairs)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("oil &amp; gas &gt; $3", "oil|&amp;=&|gas|&gt;=>|$|3"),
        ("a na&iuml;ve AT&amp;T fan", "a|na&iuml;ve=naïve|AT&amp;T=AT&T|fan"),
        ("it&#39;s Bo&#x2019;s, isn&#146;t it", "it|&#39;s='s|Bo|&#x2019;s=’s|,|is|n&#146;t=n’t|it"),
        ("&amp;quot;Go&amp;amp;#33;", '&amp;quot;="|Go|&amp;amp;#33;=!'),
        ("ten&nbsp;miles&nbsp off", "ten|miles|off"),
        ("wonâ€™t â€œgoâ€\x9d â€” or â€œstayâ€ here", "wo|nâ€™t=n’t|â€œ=“|go|â€\x9d=”|â€”=—|or|â€œ=“|stay|â€=”|here"),
        ("canâ\x80\x99t, donÃ¢â‚¬â„¢t", "ca|nâ\x80\x99t=n’t|,|do|nÃ¢â‚¬â„¢t=n’t"),
        ("ï»¿A rÃ©sumÃ©,Â Â£5, voilÃ  ðŸ˜€", "A|rÃ©sumÃ©=résumé|,|Â£=£|5|,|voilÃ=voilà|ðŸ˜€=😀"),
        ("\x93we\x92ll wait\x85\x94", "\x93=“|we|\x92ll=’ll|wait|\x85=…|\x94=”"),
        ("a pin\u0303ata in Vie\u0323\u0302t", "a|pin\u0303ata=piñata|in|Vie\u0323\u0302t=Việt"),
        ("ＯＫ，＄５（new）", "ＯＫ=OK|，=,|＄=$|５=5|（=(|new|）=)"),
        ("the gov-\nernment of Eng- \r\n  land", "the|gov-\nernment=government|of|Eng- \r\n  land=England"),
        ("in\xad\nside, with-\nout", "in\xad\nside=inside|,|with-\nout=without"),
        ("a well-\nknown co-\npilot", "a|well|-|known|co-\npilot=co-pilot"),
        (
            '<p>a <a href="/x?y=1">big</a> <B>d</B>og<br/>',
            '<p>=|a|<a href="/x?y=1">=|big|</a>=|<B>=|d</B>og=dog|<br/>=',
        ),
        ("so<!-- note -->far</o:p>", "so|<!-- note -->=|far|</o:p>="),
        ("a **big** _old_ `cat`, ~~no~~", "a|**=|big|**=|_=|old|_=|`=|cat|`=|,|~~=|no|~~="),
        ("see [the map](http://example.org/a_(b)) now", "see|[=|the|map|](http://example.org/a_(b))=|now"),
        ("## News\n- one thing\n> > it was\n> > so", "##=|News|-=|one|thing|> >=|it|was|> >=|so"),
    ],
)
def test_what_debris_means(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "R&D; Q&A &c &#; &#0; &#xD800; &#99999999999; &nosuch;",
        "SÃO PAULO, IRMÃ E pâte, „Fuß“, «CAFÉ», Âge",
        "if a<b and c>d, x < 3 <3 <ann@example.org> <http://example.org/?a=1> <NAME>",
        "2*3*4, *args, snake_case_name, ^_^ *_* ``so'' a[i](x) ****",
        "*one\n\ntwo*",
        "pages 10-\n12, Anglo-\nSaxon, a dash -\nhere",
        "Go.\x85Stay.",
    ],
)
def test_what_only_looks_like_debris(text):
    assert tokenise_as_meant(decoded(text)).meant is None


def test_a_word_stays_broken_if_every_line_break_ends_a_sentence():
    assert read("gov-\nernment", "always") == "gov|-|ernment"


@pytest.mark.parametrize(
    "marked",
    [
        "The plot is thin.<br /><br />‖The cast is good.",
        "<h1>Title</h1>‖<p>First part</p>\n‖<p>second part</p>",
        "One line<br>‖Another line",
        "It is <b>very</b> good.‖ <i>Buy it.</i>‖ Now.",
        "**Do not touch.**‖ It is hot.‖ _Really?_‖ Yes.",
        "Is it good？‖Yes！‖ Very good．‖ Thanks",
        "He said &quot;Stop.&quot;‖ We did.",
        "> The committee met on Tuesday to discuss the budget and\n> agreed on nothing.‖ It meets again in May.",
    ],
)
def test_sentences_end_in_spite_of_debris(marked):
    assert_split(marked)


CLEAN = (
    "The café’s owner didn’t mention the “special” menu, which surprised Zoë.",
    "Salt & vinegar crisps cost £2 (or less) at the station!",
    "Is the government’s committee really planning another investigation?",
    "José said that it’s a naïve question — and everybody understood him.",
    "We've ordered \"crème brûlée\" for the children; they won't complain.",
)
BROKEN_WORDS = {"mention": 3, "surprised": 3, "station": 3, "government": 6, "committee": 3, "children": 4}
MARKUP = re.compile(r"<[^>]+>|\*+|_|`|\[|\]\(.*\)|##|-")


def windows(char):
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in char.encode())


CHARACTER_DEBRIS = {
    "named entities": lambda char: f"&{name};" if (name := html.entities.codepoint2name.get(ord(char))) else char,
    "numeric entities": lambda char: char if char.isalnum() and char.isascii() else f"&#{ord(char)};",
    "controls": lambda char: char.encode("cp1252").decode("latin-1"),
    "mojibake": windows,
    "double mojibake": lambda char: "".join(map(windows, windows(char))),
    "decomposed accents": lambda char: unicodedata.normalize("NFD", char),
    "full width": lambda char: chr(ord(char) + 0xFEE0) if char in ".,;!?()" else char,
}
WORD_DEBRIS = {
    "hyphenation": lambda word: f"{word[:at]}-\n{word[at:]}" if (at := BROKEN_WORDS.get(word)) else word,
    "tags": lambda word: f'<span class="x">{word}</span>',
    "emphasis": lambda word: f"**{word}**",
    "links": lambda word: f"[{word}](https://example.org/{word})",
}


def soiled(text, kinds, chance):
    for kind in kinds & WORD_DEBRIS.keys():
        text = re.sub(r"(?<= )[a-z]+(?=[ ,.])", lambda word: chance.choice([word[0], WORD_DEBRIS[kind](word[0])]), text)  # noqa: B023
    spoilers = [str, *(CHARACTER_DEBRIS[kind] for kind in sorted(kinds & CHARACTER_DEBRIS.keys()))]
    parts = re.split(r"(<[^>]+>|\*\*|\[|\]\([^)]*\)|-\n)", text)
    parts[::2] = [
        "".join(char if char == " " else chance.choice(spoilers)(char) for char in part) for part in parts[::2]
    ]
    return "".join(parts)


def analysis(parser, text):
    """Tags and phrases, with tokens numbered as if there were no markup."""
    result = []
    for sentence in parser.parse_arrow(pa.array([text])).to_pylist()[0]["sentences"]:
        assert_sound(sentence, text)
        words = [at for at, token in enumerate(sentence["tokens"]) if not MARKUP.fullmatch(token["text"])]
        tags = [sentence["tokens"][at]["tag"] for at in words]
        renumbered = ("first", "last", "head")
        result.append(
            (tags, [each | {key: words.index(each[key]) for key in renumbered} for each in sentence["phrases"]])
        )
    return result


@pytest.mark.parametrize("kind", [*CHARACTER_DEBRIS, *WORD_DEBRIS, "several"])
def test_tags_and_brackets_are_those_of_the_clean_text(parser, kind):
    chance, changed = random.Random(kind), 0
    for _ in range(25):
        clean = " ".join(chance.sample(CLEAN, 3))
        several = {chance.choice(list(WORD_DEBRIS)), *chance.sample(list(CHARACTER_DEBRIS), 3)}
        text = soiled(clean, several if kind == "several" else {kind}, chance)
        changed += text != clean
        assert analysis(parser, text) == analysis(parser, clean), text
    assert changed >= 15


def test_markup_hangs_between_the_words_around_it(parser):
    (sentence,) = parser.parse("<p>The <b>old</b> dog sat.</p>").sentences
    assert sentence.tree == (
        "(TOP (NFP <p>) (S (NP (DT The) (NFP <b>) (JJ old) (NFP </b>) (NN dog)) (VP (VBD sat)) (. .)) (NFP </p>))"
    )


@pytest.mark.parametrize("model", ["en-web", "en-fast", "en-chunk"])
@pytest.mark.parametrize("text", ["<br>", "<p></p>\n\n<hr>", "<b>" * 12 + "Go." + "</b>" * 12])
def test_sentences_of_nothing_but_markup(model, text):
    (row,) = chunkparse.load(model, settings={"max_sentence_tokens": 5}).parse_arrow(pa.array([text])).to_pylist()
    for sentence in row["sentences"]:
        assert_sound(sentence, text)
    assert "".join(token["text"] for each in row["sentences"] for token in each["tokens"]) == "".join(text.split())


def test_given_tokens_are_not_repaired(parser):
    escaped, plain = parser.parse_arrow(pa.array([["cats", word, "dogs"] for word in ("&amp;", "&")])).to_pylist()
    assert escaped["sentences"][0]["phrases"] != plain["sentences"][0]["phrases"]


PIECES = [*"*_`[]()<>&#;-.! \n\u0301Ãâ€™©\x92！", "<b>", "</b>", "<br>", "<p>", "&amp;", "](a.b)", "can", "not", "The"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=25).map("".join), min_size=1, max_size=4))
def test_no_character_is_lost_or_shared_and_no_document_sees_another(texts):
    batch = decoded(*texts)
    typed, meant, offsets = tokenise_as_meant(batch)
    assert (typed.start < typed.end).all()
    assert (typed.end[:-1] <= typed.start[1:]).all()
    assert (typed.sentences[:-1] < typed.sentences[1:]).all()
    for text, first, stop in zip(texts, offsets, offsets[1:]):
        alone, own = tokenise_as_meant(decoded(text)), slice(typed.sentences[first], typed.sentences[stop])
        assert "".join("".join(typed.words()[own]).split()) == "".join(text.split())
        assert (typed.words()[own], stop - first) == (alone.typed.words(), alone.typed.sentence_count)
        assert (meant or typed).words()[own] == (alone.meant or alone.typed).words()
