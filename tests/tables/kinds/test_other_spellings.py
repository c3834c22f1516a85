"""Tables by age as other publishers lay them out."""

import pytest

import epigui
from epigui.tables.labels.age_labels import band
from epigui.tables.reader import interpret
from epigui.tables.request import Question, Request
from epigui.tables.sources.sheets import text_sheets

AGES = (0, 20, 50, 80)
DEATHS = (40, 30, 200, 900)
PEOPLE = (20000, 30000, 20000, 6000)
RATES = [0.002, 0.001, 0.01, 0.15]
LINES = list(zip(AGES, DEATHS, PEOPLE, strict=True))


def read(text, kind, *picks, **answers):
    return interpret(text_sheets(text), Request(kind, picks, **answers))


def table(heading, *forms):
    return "\n".join(
        [heading, *(form.format(a=a, d=d, p=p, h=d // 2, k=p / 1000) for form in forms for a, d, p in LINES)]
    )


def choices(text, kind, **answers):
    with pytest.raises(Question) as asked:
        read(text, kind, **answers)
    return asked.value.choices


@pytest.mark.parametrize(
    ("text", "picks"),
    [
        (table("Age,Number of deaths,Mid-year population", "{a},{d},{p}"), ()),
        (table("x,Dx,Ex", "{a},{d},{p}"), ()),
        (table("age,deaths,person_years", "{a},{d},{p}"), ()),
        (table("age,deaths,person time", "{a},{d},{p}"), ()),
        (table("Alter;Gestorbene;Bevölkerung", "{a};{d};{p}"), ()),
        (table("age,deaths,Population (thousands)", "{a},{d},{k}"), ()),
        (table("age,deaths_m,deaths_f,pop_m,pop_f", "{a},{h},{d},{p},{p}"), ("deaths_f",)),
        (table("age,Male deaths,Male population,Female deaths,Female population", "{a},{d},{p},{h},{p}"), ("male",)),
        (table(",Deaths,,Population,\nAge,Male,Female,Male,Female", "{a},{h},{d},{p},{p}"), ("female",)),
        (
            table(",Male,,Female,\nAge,Deaths,Exposure,Deaths,Exposure", "{a},{d},{k},{d},{k}").replace(".0", "000"),
            ("both",),
        ),
        (table("measure,age,value", "Deaths,{a},{d}", "Population,{a},{p}"), ()),
        (table("region,age,deaths,pop", "1,{a},{h},{p}", "2,{a},{d},{p}"), ("region=2",)),
        (table("region,age,deaths,pop", "A,{a},{d},{p}", "B,{a},{d},{p}"), ("A + B",)),
        ("age,0,20,50,80\ndeaths,40,30,200,900\npopulation,20000,30000,20000,6000", ()),
    ],
)
def test_deaths_beside_a_population_give_a_rate(text, picks):
    assert read(text, "mortality", *picks).values == pytest.approx(RATES)


@pytest.mark.parametrize(
    "text",
    [
        table("year,age,deaths,population", "2000,{a},{d},{p}", "2010,{a},{h},{p}"),
        table("age,deaths2000,deaths2010,pop2000,pop2010", "{a},{d},{h},{p},{p}"),
        table(",Deaths,,Population,\nAge,2000,2010,2000,2010", "{a},{d},{h},{p},{p}"),
    ],
)
def test_deaths_and_population_over_all_years(text):
    reading = read(text, "mortality", all_years=True)
    assert reading.years.tolist() == [2000, 2010]
    assert reading.values[0] == pytest.approx(RATES)
    assert 2 * reading.values[1] == pytest.approx(RATES)


def test_a_table_s_own_rate_comes_first_and_thousands_are_asked_about():
    assert read(table("age,deaths,pop,mx", "{a},{d},{p},0.02"), "mortality").values == pytest.approx([0.02] * 4)
    in_thousands = table("age,deaths,pop", "{a},{d},{k}")
    with pytest.raises(Question, match="more deaths than people"):
        read(in_thousands, "mortality")
    assert read(in_thousands, "mortality", per=1000).values == pytest.approx(RATES)


def test_a_survey_is_added_up_over_numbered_strata_unless_one_is_picked():
    text = table("site,age,positive,n", "1,{a},10,100", "2,{a},30,100")
    pooled = read(text, "serology")
    assert pooled.values.tolist() == [0.2] * 4
    assert 'added up over "site"' in pooled.notes[-1]
    assert read(text, "serology", "site=2").values.tolist() == [0.3] * 4
    assert len(choices(text.replace("site", "sex"), "serology")) == 2


def test_a_unit_leaves_contacts_as_they_stand():
    reading = read("age,0-4,5+\n0-4,3,1\n5+,2,6", "contacts", per=1000)
    assert reading.values.tolist() == [[3, 1], [2, 6]]
    assert "1000 was not used" in reading.notes[-1]


@pytest.mark.parametrize(
    ("kind", "heading", "form"),
    [
        ("mortality", "q,zone,age,mx", "{q},{z},{{a}},0.0{q}{z}"),
        ("population", "age,people,q,zone", "{{a}},{q}{z}00,{q},{z}"),
        ("coverage", "q,zone,year,coverage", "{q},{z},19{{a:02}},{q}{z}"),
    ],
)
def test_numbered_strata_are_offered_and_picked_by_column(kind, heading, form):
    text = table(heading, *(form.format(q=q, z=z) for q in (1, 2) for z in (1, 2)))
    names = choices(text, kind)
    assert names == ["q=1 · zone=1", "q=1 · zone=2", "q=2 · zone=1", "q=2 · zone=2"]
    first = [read(text, kind, name).values[0] for name in names]
    assert [11 * value / first[0] for value in first] == pytest.approx([11, 12, 21, 22])
    assert "q=2 · zone=1" in read(text, kind, "zone=1", "q=2").series


@pytest.mark.parametrize(("kind", "across"), [("population", "0-4,5-9,10+"), ("coverage", "2000,2001,2002")])
def test_labels_know_their_columns_when_the_series_run_across(kind, across):
    text = f"born,lives,{across}\nNorth,South,50,60,70\nSouth,North,20,30,40\nSouth,South,11,12,13"
    assert read(text, kind, "born=North").values[0] / read(text, kind, "lives=North").values[0] == pytest.approx(2.5)


def test_a_title_stands_for_all_the_blocks_below_it():
    blocks = [("Arcadia\n2017", 1), ("2018", 2), ("Borduria\n2017", 3), ("2018", 4)]
    text = "Age,People\n\n" + "".join(f"{titles}\n0-4,{n}000\n5-9,900\n10+,800\n" for titles, n in blocks)
    names = choices(text, "population")
    assert names == ["Arcadia · 2017", "Arcadia · 2018", "Borduria · 2017", "Borduria · 2018"]
    assert [read(text, "population", name).values[0] for name in names] == [1000, 2000, 3000, 4000]
    assert read(text, "population", names[0]).series == "Arcadia · 2017 · People"


@pytest.mark.parametrize(
    "heading", ["age_min", "Age from", "Lower age bound", "AgeGrpStart", "agelo", "Start of age group"]
)
def test_lower_bounds_in_a_survey(heading):
    assert read(f"{heading},pos,n\n0,1,9\n5,3,9\n15,6,9", "serology").ages.tolist() == [2.5, 10, 20]


def test_an_age_at_the_start_of_a_study_is_exact():
    assert read("Age at start,pos,n\n0,1,9\n5,3,9\n15,6,9", "serology").ages.tolist() == [0, 5, 15]


@pytest.mark.parametrize(
    "heading", ["x,N,age,prev", "n,N,age,%", "r,tested,age,Adjusted prevalence", "IgG,n,age,share"]
)
def test_counts_come_before_an_adjusted_share(heading):
    text = f"{heading}\n30,200,5,12.5\n84,200,15,40\n130,200,25,66.5"
    reading = read(text, "serology")
    assert (reading.ages.tolist(), reading.values.tolist()) == ([5, 15, 25], [0.15, 0.42, 0.65])


@pytest.mark.parametrize(
    "label",
    [
        *(f"15-64 years{mark}" for mark in ("\\2", "\\1,2", "²", " (2)", " [a]", " 2/", "†", " 2", "2", " 1)")),
        "15-64³",
        "Y15-64:From 15 to 64 years",
        "Y15-64 - From 15 to 64 years",
        "Y15T64: 15 à 64 ans révolus",
        "[Y15-64] From 15 to 64 years",
        "From 15 to 64 years (Y15-64)",
        "A3:15-64",
    ],
)
def test_codes_and_footnotes_beside_an_age(label):
    assert (band(label).low, band(label).high) == (15, 65)


def test_coded_ages_out_of_order():
    ages = ["TOTAL:Total", "Y15-64:From 15 to 64 years", "Y_GE65:65 years or over", "Y_LT15:Less than 15 years"]
    lines = [
        f"{sex},{age},{n}"
        for sex in ("F:Females", "M:Males")
        for age, n in zip(ages, (900, 500, 100, 300), strict=True)
    ]
    reading = read("\n".join(["sex,age,OBS_VALUE", *lines]), "population", "both")
    assert (reading.ages.tolist(), reading.values.tolist()) == ([0, 15, 65], [600, 1000, 200])


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *(("Мужчины", encoding) for encoding in ("cp1251", "koi8_r", "cp866")),
        ("Άνδρες", "cp1253"),
        ("גברים", "cp1255"),
        ("ذكور", "cp1256"),
        ("ชาย", "cp874"),
        ("Mężczyźni", "cp1250"),
    ],
)
def test_labels_that_come_out_as_nonsense_ask_for_the_encoding(tmp_path, word, encoding):
    (tmp_path / "t.csv").write_bytes(f"age;{word}\n0-4;500\n5-9;400\n".encode(encoding))
    with pytest.raises(Question, match="--encoding") as asked:
        epigui.read_table(tmp_path / "t.csv", "population")
    assert encoding in asked.value.choices
    assert epigui.read_table(tmp_path / "t.csv", "population", encoding=encoding).series == word


@pytest.mark.parametrize("word", ["População", "Väestö", "Été ……", "Þjóð", "Größe ¹²³", "¿Cuántos?"])
def test_western_labels_are_read_unasked(tmp_path, word):
    (tmp_path / "t.csv").write_bytes(f"age;{word}\n0-4;500\n5-9;400\n".encode("cp1252"))
    assert epigui.read_table(tmp_path / "t.csv", "population").series == word


def test_deaths_whose_first_age_is_missing_are_refused_for_that():
    with pytest.raises(epigui.InputError, match="the line before it has no age"):
        read(table("age,deaths,pop", "{a},{d},{p}").replace("\n0,", "\nNA,"), "mortality")
