"""The words by which headings are known. Each pattern is for text that `cells.words` has made plain."""

import re

AGE = re.compile(r"\b(?:ages?|agegr\w*|alter\w*|edad\w*|eta|idade|leeftijd|alder|wiek|ika)\b|^x$")
NOT_THE_AGE = re.compile(r"\b(?:id|code|end|max|maximum|upper|high|hi|to|span|width|specific|rate|def)\b")
UPPER_AGE = re.compile(
    r"^(?:(?:ages?|agegr\w*|grp|group|bound|limit|years?|months?) ?)*(?:end|max|maximum|upper|high|hi|to|bis)"
    r"(?: (?:ages?|bound|limit|years?|months?))*$"
)
LOWER_AGE = re.compile(
    r"^(?:(?:ages?|agegr\w*|alter|grp|group|band|class|interval|bound|limit|in|of|years?|months?) ?)*"
    r"(?:start|begin|min|minimum|lower|low|lo|lb|lwr|from|von|ab)"
    r"(?: ?(?:ages?|bound|boundary|limit|edge|of|the|in|group|band|class|interval|years?|months?))*$"
)
UNKNOWN_AGE = re.compile(
    r"^(?:age )?(?:n ?a|nan|null|none|miss\w*|unk\w*|not (?:stated|known|given|reported|specified|available)|"
    r"unspecified|no (?:age|answer|data)|don ?t know|dk|refused|unbekannt|fehlend|inconnue?|manquante?|"
    r"desconocid[oa]|onbekend)(?: (?:age|values?|data))?$"
)
YEAR_WORDS = "year|yr|jahr|annee|ano|anno|jaar|rok|tahun|год|年"
DATING_WORDS = f"{YEAR_WORDS}|time|periodo?|periode|date"
"""Those that head the year which a series by age is for."""
IDENTIFIER = re.compile(rf"\b(?:id|code|index|{DATING_WORDS}|revision|variant|sex|gender|row)$|^(?:year|time)\b")
YEAR = re.compile(r"(?:1[89]|2[01])\d\d")
VALUE = re.compile(r"^(?:obs )?(?:value|valeur|wert|valor)$")
REMARK = re.compile(r"flag|status|note|comment|symbol")
NOT_AN_AGE_GROUP = re.compile(
    r"total|\ball\b|\bsum\b|tfr|gesamt|zusammen|ensemble|\btous|\btod[ao]s|unk|not stated|mean|average|^y open$"
)
UNKNOWN = re.compile(
    r"\b(?:unk\w*|missing|not (?:stated|known|reported|specified|available)|unspecified|undetermined|pending"
    r"|blank|ns|nd|unbekannt|ohne angabe|nicht \w+|inconnue?s?|non \w+|desconocid\w+|no (?:consta|especificado)"
    r"|sin \w+|ignorad\w+|sconosciut\w|onbekend|okand|ukjent|ukendt|tuntematon|nieznan\w)\b"
)
TOTAL = re.compile(r"^(?:grand )?(?:totale?s?|totaal|sum|summe|all|all ages|insgesamt|gesamt)$")
CODE_FOR_NO_AGE = re.compile(r"99[89]|9999|-[19]9?")
