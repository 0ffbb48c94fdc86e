"""The classes of English words that the rules know, each one bit of a word's flags."""

_bits = (1 << place for place in range(63))  # as many classes as fit an int64
MEMBERS: dict[int, list[str]] = {}


def _inflected(verb: str) -> list[str]:
    """Every regular form, among some misspelt ones that do no harm."""
    stem = verb.removesuffix("e")
    doubled = [verb + verb[-1] + ending for ending in ("ed", "ing")]
    with_i = [verb[:-1] + ending for ending in ("ies", "ied")] if verb.endswith("y") else []
    return [verb, verb + "s", stem + "es", stem + "ed", stem + "ing", verb + "ing", *doubled, *with_i]


def _word_class(words: str = "", *, verbs: str = "") -> int:
    """The flag of a new class: `words` as they stand, and `verbs` in every regular form."""
    flag = next(_bits)
    MEMBERS[flag] = words.split() + [form for verb in verbs.split() for form in _inflected(verb)]
    return flag


# Auxiliaries
BE = _word_class("be am is are was were been being 's 're 'm")
GET = _word_class("get gets got gotten getting")
AUXILIARY = _word_class("have has had having 've 'd do does did ve d m re s ai gon got")
HAVE = _word_class("have has had having 've")
NEVER_PARTICIPLE = _word_class("had went came took gave saw was were did ran began wrote spoke knew grew fell became")
SINGULAR = _word_class("is was has does 's")
POSSIBLY = _word_class("may might could would 'd")
COULD = _word_class("could")

# Negation
NOT = _word_class("not n't nt never neither nor hardly scarcely barely rarely seldom nowhere")
ALMOST = _word_class("almost nearly little")  # negative before a verb, but not in "is almost full"
NO = _word_class("no neither nobody noone none nothing nowhere few not hardly scarcely")  # opens a negative phrase
LONGER = _word_class("longer more way means")  # "no longer", "by no means"
ONLY = _word_class("only just merely simply")
EXCEPT = _word_class("but except than doubt wonder")  # "nothing but", "no fewer than" and "no doubt" affirm

# What a verb, an adjective or a noun makes of the clause that completes it. Any other verb reports it.
DOUBTING = _word_class(
    "doubtful unlikely improbable impossible false untrue unclear uncertain unsure sceptical skeptical inconceivable "
    "denial myth lie misconception illusion delusion",
    verbs="doubt deny dispute question refute contest disbelieve disagree disprove reject",
)
KNOWING = _word_class(
    "knew known forgot forgotten understood learnt saw seen fact aware unaware glad happy sad sorry pleased surprised "
    "surprising amazed amazing shocked angry upset proud lucky fortunate unfortunate grateful thankful disappointed "
    "true clear obvious evident shame pity good great nice funny odd strange interesting",
    verbs="know realise realize regret discover notice remember forget learn understand recognise recognize see "
    "appreciate love like hate resent mind matter happen turn",
)
WISHING = _word_class(
    "dreamt sought possible possibility chance chances risk danger idea condition event likely likelihood probable "
    "probability hopeful afraid necessary essential important vital imperative crucial requirement proposal "
    "recommendation assumption hypothesis expectation",
    verbs="hope wish imagine suppose pretend dream assume demand ask request require ensure recommend propose urge "
    "prefer pray want need seek wonder fear worry expect",
)
SAYING = _word_class(
    "said told meant shown found swore wrote written thought felt heard sure certain confident convinced belief "
    "rumour rumor allegation assertion statement news view opinion theory impression suggestion "
    "argument evidence proof sign signs indication",
    verbs="say tell write think believe feel hear claim report add note explain argue insist warn announce state "
    "declare reply answer ask shout whisper cry recall admit allege suggest guess reckon suspect predict estimate "
    "contend assert conclude observe remark continue complain seem appear mean show find indicate reveal confirm "
    "prove decide promise assure inform remind mention figure bet swear read stress acknowledge testify maintain",
)
ATTITUDES = DOUBTING | KNOWING | WISHING | SAYING
TRUE = _word_class("true clear obvious evident")
SEEMING = _word_class("felt", verbs="look seem sound feel act")
PERHAPS = _word_class("perhaps maybe possibly probably hopefully presumably conceivably potentially ideally")
ALLEGEDLY = _word_class("allegedly reportedly supposedly purportedly apparently reputedly seemingly")
ACCORDING = _word_class("according")

# Words that open a clause
IF = _word_class("if unless whether")
SUPPOSING = _word_class("provided providing assuming supposing suppose lest case long whenever wherever")
EVEN = _word_class("even whether")  # "even if it rains" sets no condition
SO = _word_class("so order")  # "so that", "in order that"
WHEN = _word_class("when until till til before after once soon")
UNTIL = _word_class("until till til before")
BECAUSE = _word_class("because due owing")
ALTHOUGH = _word_class("although though whereas despite")
AS = _word_class("as like than")
HOW = _word_class("how than way")  # what follows lacks a part: "how big it is"
WHERE = _word_class("where")
WHO = _word_class("who whom which that")
WHILE = _word_class("after before when while by upon on despite since")  # what follows happened: "after leaving"

# Verbs
INTRANSITIVE = _word_class(
    "came went gone sat stood ran rose risen fell fallen slept woke spoke ate drank swam flew grew left got knelt wept "
    "lay won lost fought thought met sang",
    verbs="come go sit stand run rise fall sleep wake speak eat drink swim fly grow leave kneel weep lie win lose "
    "smile laugh nod sigh shrug grin frown cry shout pause stop wait turn return arrive die live work walk look listen "
    "talk try call agree stay move travel retire resign graduate escape survive fail succeed recover hesitate relax "
    "think hurry jump apologise apologize ask check exist happen continue start begin change marry sing dance",
)
TRANSITIVE = _word_class(
    "have has had having 've 'd do does did done doing got made took taken gave given said told thought found brought "
    "bought kept knew meant became felt saw put sent",
    verbs="get make take give say tell think find bring buy keep know mean become seem feel see put send want need "
    "like love use include believe guess suppose hope wish add note let provide require enjoy recommend consider",
)
GIVING = _word_class(
    "gave given won wrote sent told sold lent paid taught brought shown bought",
    verbs="give send tell sell lend pay teach bring show offer owe hand ask charge buy cost grant award deny "
    "win earn save wish promise serve feed write name elect appoint",
)
BINDING = _word_class(  # "put the book" and "regards him" are not facts without the rest
    "kept made took taken led held set laid brought found left spent thought told",
    verbs="put place keep make take lead hold set lay bring find leave spend prevent stop regard describe view treat "
    "consider call name turn accuse deprive compare mistake confuse base allow enable force cause help persuade "
    "encourage urge ask tell require expect want let get got use refer think",
)
COLLECTIVE = _word_class(  # said of several subjects together, and not of each
    "met fought similar different alike equal identical same related compatible married",
    verbs="meet marry merge combine mix differ collide agree disagree unite join connect link separate share total "
    "divorce compete collaborate cooperate overlap gather form constitute argue fight talk interact coincide",
)
COMBINING = _word_class(  # and of several objects
    verbs="combine mix blend merge unite join connect link separate compare contrast distinguish confuse balance swap "
    "consist comprise compose divide split"
)
ABLE = _word_class("able unable willing unwilling ready likely unlikely about due bound set eager reluctant")
DANGLING = _word_class(  # participles that are seldom about the subject
    "including excluding according based given compared following depending considering regarding concerning assuming "
    "speaking judging provided providing granted supposing barring pending starting beginning owing "
    "resulting leading causing meaning making"
)

# Nouns and their company
ANY = _word_class("any anyone anybody anything every everyone everybody whoever those people")
ONE = _word_class("one")
INDEFINITE = _word_class("a an some someone somebody something another")
OBJECTIVE = _word_class("me him us them")
NOT_THIRD = _word_class("i you we they")
CALENDAR = _word_class(
    "january february march april may june july august september october november december jan. feb. aug. sept. oct. "
    "nov. dec. monday tuesday wednesday thursday friday saturday sunday today yesterday tomorrow"
)
IT = _word_class("it there")
CIRCUMSTANCE = _word_class(
    "time times day year night week month moment way reason place places point extent minute"
)  # "the day I left"
TITLE = _word_class(
    "president vice-president premier minister chancellor secretary senator sen. representative rep. congressman "
    "congresswoman governor gov. mayor councillor councilman councilwoman ambassador envoy commissioner speaker "
    "king queen prince princess emperor empress sultan duke duchess pope cardinal archbishop bishop rabbi imam "
    "ayatollah pastor reverend rev. judge justice attorney prosecutor sheriff detective inspector officer constable "
    "gen. general admiral adm. colonel col. captain capt. lieutenant lt. sergeant sgt. commander marshal "
    "professor prof. doctor principal chairman chairwoman chair director manager executive ceo cfo chief "
    "founder co-founder owner leader spokesman spokeswoman spokesperson coach editor analyst economist lawyer "
    "author writer poet novelist journalist reporter critic historian philosopher scientist physicist engineer "
    "architect artist painter composer conductor singer guitarist drummer pianist actor actress producer designer "
    "striker goalkeeper midfielder quarterback pitcher champion candidate activist chef "
    "aristocrat businessman businesswoman entrepreneur billionaire developer consultant adviser advisor researcher "
    "vocalist musician rapper bassist keyboardist filmmaker playwright sculptor photographer comedian host"
)
INSTITUTION = _word_class(  # a name with such a word is not a person's: "King Street", "General Motors"
    "street st. road rd. avenue ave. square park bridge station airport island islands county bay lake river hall "
    "hotel hospital school college university institute library museum theatre theater centre center stadium "
    "award awards prize cup trophy day act department office ministry council assembly committee court board "
    "foundation company co. corp. corp corporation inc. inc ltd. ltd group bank motors electric mills dynamics "
    "foods staff hospital election party club church memorial highway branch order jr. jr sr. live"
)

# Other function words
AND = _word_class("and plus well")
OR = _word_class("or nor")
TO = _word_class("to")
WITH = _word_class("with")
BY = _word_class("by")
BOTH = _word_class("both either")
TOGETHER = _word_class("together respectively jointly combined collectively each")
BETWEEN = _word_class("between among amongst")
QUESTION_MARK = _word_class("? ?? ??? ?! !?")
