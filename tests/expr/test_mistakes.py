"""Each mistake is blamed on its own characters, and a fix is safe only where the text has no other reading."""

import pytest

SAFE = [
    ("LEVEL = 3", "=", "LEVEL == 3"),
    ("LEVEL === 3", "===", "LEVEL == 3"),
    ("LEVEL = = 3", "= =", "LEVEL == 3"),
    ("LEVEL <> 3", "<>", "LEVEL != 3"),
    ("LEVEL ≠ 3", "≠", "LEVEL != 3"),
    ("LEVEL => 3", "=>", "LEVEL >= 3"),
    ("LEVEL =< 3", "=<", "LEVEL <= 3"),
    ("LEVEL ≥ 3", "≥", "LEVEL >= 3"),
    ("LEVEL × 2 > 7", "×", "LEVEL * 2 > 7"),
    ("ANCHOR && FLAG", "&&", "ANCHOR & FLAG"),
    ("ANCHOR || FLAG", "||", "ANCHOR | FLAG"),
    ("ANCHOR AND FLAG", "AND", "ANCHOR & FLAG"),
    ("ANCHOR or FLAG", "or", "ANCHOR | FLAG"),
    ("not ANCHOR", "not", "!ANCHOR"),
    ("=LEVEL > 3", "=", "LEVEL > 3"),
    ("B<-1", "<-", "B< -1"),
    ("LEVEL in c(3, 4)", "in", "LEVEL %in% c(3, 4)"),
    ("LEVEL %IN% c(3, 4)", "%IN%", "LEVEL %in% c(3, 4)"),
    ("LEVEL %in c(3, 4)", "%in", "LEVEL %in% c(3, 4)"),
    ("LEVEL %nin% c(3, 4)", "%nin%", "!LEVEL %in% c(3, 4)"),
    ("LEVEL %in% (3, 4)", "(3, 4)", "LEVEL %in% c(3, 4)"),
    ('FORMAT %in% ["MC", "CR"]', '["MC", "CR"]', 'FORMAT %in% c("MC", "CR")'),
    ("LEVEL %in% c(3, 4,)", ",", "LEVEL %in% c(3, 4)"),
    ("DOK is null", "is null", "is.na(DOK)"),
    ("DOK IS NOT NULL", "IS NOT NULL", "!is.na(DOK)"),
    ('LEVEL in (3, 4) and NOTE = "a = b or c"', "in", 'LEVEL %in% c(3, 4) & NOTE == "a = b or c"'),
    ("LEVEL == c(3, 4)", "LEVEL == c(3, 4)", "LEVEL %in% c(3, 4)"),
    ("DOK == NA", "DOK == NA", "is.na(DOK)"),
    ("DOK != (NA)", "DOK != (NA)", "!is.na(DOK)"),
    ("ANCHOR == true", "true", "ANCHOR == TRUE"),
    ("ABS(B) > 1", "ABS", "abs(B) > 1"),
]
GUESSES = [
    ("LEVEL =! 3", "=!", "LEVEL != 3"),
    ("~LEVEL > 3", "~", "!LEVEL > 3"),
    ("B <- DOK", "<-", "B < - DOK"),
    ("B<-DOK", "<-", "B< -DOK"),
    ("LEVEL + 1 in (4, 5)", "in", "LEVEL + 1 %in% c(4, 5)"),
    ('"M" in FORMAT', "in", '"M" %in% FORMAT'),
    ("LEVEL in (3-5)", "in", "LEVEL %in% (3-5)"),
    ("DOK not in (1, 2)", "not in", "!DOK %in% c(1, 2)"),
    ("LEVEL %in% [3, 5]", "[3, 5]", "LEVEL %in% c(3, 5)"),
    ("B in (0.2, 0.8)", "in", "B %in% c(0.2, 0.8)"),
    ("LEVEL %in% [3-5]", "[3-5]", "LEVEL %in% c(3-5)"),
    ("LEVEL %in% (1-3, 5)", "(1-3, 5)", "LEVEL %in% c(1-3, 5)"),
    ("LEVEL %in% c(3; 4)", ";", "LEVEL %in% c(3, 4)"),
    ("1 < DOK < 3", "<", "1 < DOK & DOK < 3"),
    ("!1 < DOK < 3", "<", "!1 < DOK & DOK < 3"),
    ("(B > 0", "(", "(B > 0)"),
    ("B > 0)", ")", "B > 0"),
    ('FORMAT == "MC & B > 0', '"MC', 'FORMAT == "MC" & B > 0'),
    ("FORMAT == 1A", "1A", 'FORMAT == "1A"'),
    ("FORMAT == MC", "MC", 'FORMAT == "MC"'),
    ("FORMAT %in% c(MC, CR)", "MC", 'FORMAT %in% c("MC", "CR")'),
    ('Content Area == "bio"', "Content Area", '`Content Area` == "bio"'),
    (r'grepl("a\.b", NOTE)', r"\.", r'grepl("a\\.b", NOTE)'),
    ("LEVLE == 3", "LEVLE", "LEVEL == 3"),
    ("LEVEL == 3 | 4 | 5", "4", "LEVEL %in% c(3, 4, 5)"),
    ("LEVEL != c(3, 4)", "LEVEL != c(3, 4)", "!LEVEL %in% c(3, 4)"),
    ("LEVEL == c(DOK, B)", "LEVEL == c(DOK, B)", "LEVEL %in% c(DOK, B)"),
    ("tolower(ANCHOR) == true", "true", "tolower(ANCHOR) == TRUE"),
    ("LOG(LEVEL) > 1", "LOG", "log(LEVEL) > 1"),
    ("ROUND(B) > 1", "ROUND", "round(B) > 1"),
    ("LEVEL > MAX(B, FLAG)", "MAX", "LEVEL > max(B, FLAG)"),
    ('LEVEL > "3"', '"3"', "LEVEL > 3"),
    ('FORMAT == "Drag"', '"Drag"', 'FORMAT == "DRAG"'),
    ('FORMAT %in% c("Drag", toupper("mc"))', '"Drag"', 'FORMAT %in% c("DRAG", toupper("mc"))'),
    ("B > mean(abs(DOK))", "mean(abs(DOK))", "B > mean(abs(DOK), na.rm = TRUE)"),
    ("B > 0,5", ",", "B > 0.5"),
]


@pytest.mark.parametrize(
    ("text", "blamed", "mended", "safe"), [(*case, True) for case in SAFE] + [(*case, False) for case in GUESSES]
)
def test_fix(findings, text, blamed, mended, safe):
    (finding,) = findings(text)
    edit = finding.edit
    assert text[slice(*finding.where)] == blamed
    assert (text[: edit.start] + edit.text + text[edit.end :], edit.safe) == (mended, safe)


@pytest.mark.parametrize(
    ("text", "code", "blamed"),
    [
        ("LEVEL ==", "syntax", "=="),
        ("LEVEL == 3 DOK == 1", "syntax", "DOK"),
        ("bank$LEVEL == 3", "syntax", "$"),
        ("DOK between 1 and 3", "wrong-operator", "between"),
        ('NOTE like "a%"', "wrong-operator", "like"),
        ('LEVEL = 3 & NOTE == "\\q"', "wrong-operator", "="),
        ('system("ls") & ANCHOR', "unknown-function", "system"),
        ("ANCHOR & (LEVEL + 1)", "not-a-condition", "(LEVEL + 1)"),
        ("abs(FORMAT) + 1 > 2 & ANCHOR", "not-a-number", "FORMAT"),
        ("FORMAT < 2", "not-a-number", "FORMAT"),
        ("LEVEL + 1:2 > 3", "list-misplaced", "1:2"),
        ("LEVEL %in% DOK:3", "list-misplaced", "DOK"),
        ("ifelse(mean(B) > 0, LEVEL, 0) > 3", "list-misplaced", "LEVEL"),
        ('substr("abc", DOK, 3) == ID', "list-misplaced", "DOK"),
        ("mean(B) > 0", "same-for-all", "mean(B) > 0"),
        ("LEVEL %in% 1:Inf", "bad-range", "1:Inf"),
        ("B > mean(B, TRUE)", "bad-arguments", "TRUE"),
        ("B > round(B, places = 1)", "bad-arguments", "places = 1"),
        ("B > quantile(B, 75)", "bad-arguments", "quantile(B, 75)"),
        ("B > quantile(DOK, 0.5)", "bad-arguments", "quantile(DOK, 0.5)"),
        ('ANCHOR & grepl("*M", FORMAT)', "bad-pattern", 'grepl("*M", FORMAT)'),
        (r'grepl("(a)\\1", FORMAT)', "bad-pattern", r'grepl("(a)\\1", FORMAT)'),
        ("CODE == 1.1", "twin-spellings", "1.1"),
        ('endsWith(CODE, "10")', "twin-spellings", "CODE"),
    ],
)
def test_blame(findings, text, code, blamed):
    assert [(finding.rule.code, text[slice(*finding.where)]) for finding in findings(text)] == [(code, blamed)]
