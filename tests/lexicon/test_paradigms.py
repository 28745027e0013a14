"""The paradigms give the forms of a school grammar, and not the learner's mistakes."""

import pytest

FINITE = 'verb[vform: fin, prefix: "", mood: indicative, tense: {}, pn: {}]'
VERB_CELLS = [
    FINITE.format("present", "sg1"),
    FINITE.format("present", "sg2"),
    FINITE.format("present", "sg3"),
    FINITE.format("present", "pl2"),
    FINITE.format("past", "sg3"),
    "verb[vform: part]",
]
VERBS = """
buchen buche buchst bucht bucht buchte gebucht
warten warte wartest wartet wartet wartete gewartet
öffnen öffne öffnest öffnet öffnet öffnete geöffnet
rechnen rechne rechnest rechnet rechnet rechnete gerechnet
lernen lerne lernst lernt lernt lernte gelernt
reisen reise reist reist reist reiste gereist
sammeln sammle sammelst sammelt sammelt sammelte gesammelt
ändern ändere änderst ändert ändert änderte geändert
bedauern bedaure bedauerst bedauert bedauert bedauerte bedauert
knien knie kniest kniet kniet kniete gekniet
reservieren reserviere reservierst reserviert reserviert reservierte reserviert
vorbereiten vorbereite vorbereitest vorbereitet vorbereitet vorbereitete vorbereitet
übersetzen übersetze übersetzt übersetzt übersetzt übersetzte übersetzt
gehören gehöre gehörst gehört gehört gehörte gehört
fahren fahre fährst fährt fahrt fuhr gefahren
halten halte hältst hält haltet hielt gehalten
einladen einlade einlädst einlädt einladet einlud eingeladen
lesen lese liest liest lest las gelesen
essen esse isst isst esst aß gegessen
teilnehmen teilnehme teilnimmst teilnimmt teilnehmt teilnahm teilgenommen
verstehen verstehe verstehst versteht versteht verstand verstanden
empfangen empfange empfängst empfängt empfangt empfing empfangen
verlieren verliere verlierst verliert verliert verlor verloren
denken denke denkst denkt denkt dachte gedacht
tun tue tust tut tut tat getan
wissen weiß weißt weiß wisst wusste gewusst
haben habe hast hat habt hatte gehabt
werden werde wirst wird werdet wurde geworden
sein bin bist ist seid war gewesen
"""
NOUN_CELLS = [
    "noun[num: sg, case: acc]",
    "noun[num: sg, case: gen]",
    "noun[num: pl, case: nom]",
    "noun[num: pl, case: dat]",
]
NOUNS = """
Termin Termin Termins Termine Terminen
Zug Zug Zuges Züge Zügen
Haus Haus Hauses Häuser Häusern
Flughafen Flughafen Flughafens Flughäfen Flughäfen
Saal Saal Saals Säle Sälen
Arzt Arzt Arztes Ärzte Ärzten
Zimmer Zimmer Zimmers Zimmer Zimmern
Gebäude Gebäude Gebäudes Gebäude Gebäuden
Spanier Spanier Spaniers Spanier Spaniern
Hotel Hotel Hotels Hotels Hotels
Bus Bus Busses Busse Bussen
Ergebnis Ergebnis Ergebnisses Ergebnisse Ergebnissen
Museum Museum Museums Museen Museen
Kollege Kollegen Kollegen Kollegen Kollegen
Name Namen Namens Namen Namen
Buchung Buchung Buchung Buchungen Buchungen
Nummer Nummer Nummer Nummern Nummern
Kollegin Kollegin Kollegin Kolleginnen Kolleginnen
Stadt Stadt Stadt Städte Städten
"""
ADJECTIVE_CELLS = [
    "adjective[grade: positive, ending: en]",
    "adjective[grade: comparative, ending: bare]",
    "adjective[grade: superlative, ending: e]",
]
ADJECTIVES = """
billig billigen billiger billigste
alt alten älter älteste
kurz kurzen kürzer kürzeste
teuer teuren teurer teuerste
dunkel dunklen dunkler dunkelste
müde müden müder müdeste
dringend dringenden dringender dringendste
groß großen größer größte
hoch hohen höher höchste
gut guten besser beste
"""
ENGLISH_VERB_CELLS = [
    "verb[vform: fin, tense: present, pn: sg3]",
    "verb[vform: fin, tense: past, pn: sg3]",
    "verb[vform: part]",
    "verb[vform: ing]",
]
ENGLISH_VERBS = """
arrive arrives arrived arrived arriving
plan plans planned planned planning
visit visits visited visited visiting
prefer prefers preferred preferred preferring
try tries tried tried trying
stay stays stayed stayed staying
fix fixes fixed fixed fixing
agree agrees agreed agreed agreeing
die dies died died dying
go goes went gone going
begin begins began begun beginning
cancel cancels cancelled canceled cancelling
rewrite rewrites rewrote rewritten rewriting
"""
ENGLISH_NOUNS = """
city cities
day days
bus buses
stomach stomachs
knife knives
businessman businessmen
German Germans
grandchild grandchildren
crisis crises
foot feet
"""
ENGLISH_ADJECTIVE_CELLS = [
    "adjective[grade: comparative]",
    "adjective[grade: superlative]",
    "adverb[grade: positive]",
]
ENGLISH_ADJECTIVES = """
cheap cheaper cheapest cheaply
hot hotter hottest hotly
happy happier happiest happily
gentle gentler gentlest gently
early earlier earliest early
good better best well
"""


def cells(table, categories):
    rows = (line.split() for line in table.strip().splitlines())
    return [
        (lemma, form, category)
        for lemma, *forms in rows
        for form, category in zip(forms, categories, strict=True)
    ]


@pytest.mark.parametrize(
    ("table", "categories"),
    [(VERBS, VERB_CELLS), (NOUNS, NOUN_CELLS), (ADJECTIVES, ADJECTIVE_CELLS)],
    ids=["verbs", "nouns", "adjectives"],
)
def test_german_forms(german, lemmas, table, categories):
    assert [c for c in cells(table, categories) if c[0] not in lemmas(german, *c[1:])] == []


@pytest.mark.parametrize(
    ("table", "categories"),
    [
        (ENGLISH_VERBS, ENGLISH_VERB_CELLS),
        (ENGLISH_NOUNS, ["noun[pn: pl3]"]),
        (ENGLISH_ADJECTIVES, ENGLISH_ADJECTIVE_CELLS),
    ],
    ids=["verbs", "nouns", "adjectives"],
)
def test_english_forms(english, lemmas, table, categories):
    assert [c for c in cells(table, categories) if c[0] not in lemmas(english, *c[1:])] == []


@pytest.mark.parametrize(
    ("lemma", "form", "category"),
    [
        ("anrufen", "ruft", 'verb[prefix: "an"]'),
        ("anrufen", "anzurufen", "verb[vform: zuinf]"),
        ("geben", "gib", "verb[vform: imp]"),
        ("warten", "warte", "verb[vform: imp]"),
        ("kommen", "käme", "verb[mood: subjunctive]"),
        ("sein", "wärst", "verb[mood: subjunctive, pn: sg2]"),
        ("Bekannte", "Bekannter", "noun[gender: masc, case: nom]"),
    ],
)
def test_further_forms(german, lemmas, lemma, form, category):
    assert lemma in lemmas(german, form, category)


@pytest.mark.parametrize(
    "form", ["gereserviert", "gevorbereitet", "geverstanden", "nehmte", "gefahrt", "empfangte"]
)
def test_a_wrongly_built_verb_form_is_unknown(german, lemmas, form):
    assert lemmas(german, form, "verb") == set()


def test_a_form_has_only_its_own_cells(german, lemmas):
    assert lemmas(german, "Häuser", "noun[case: dat]") == set()
    assert lemmas(german, "fährt", "verb[pn: pl2]") == set()
    assert lemmas(german, "anruft", "verb[-joined]") == set()
    assert lemmas(german, "egal", "adjective[ending: e]") == set()
